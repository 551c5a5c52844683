names = [
  'kwta',
]
