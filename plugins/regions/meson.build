names = [
  'amygdala',
  'input',
  'kwta',
  'rate',
]
