names = [
  'input',
  'kwta',
  'rate',
]
