names = [
  'amygdala',
  'ca3',
  'cortex',
  'dg',
  'input',
  'kwta',
  'rate',
]
