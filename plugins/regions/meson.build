names = [
  'amygdala',
  'ca3',
  'cortex',
  'dg',
  'input',
  'kwta',
  'leabra',
  'rate',
]
