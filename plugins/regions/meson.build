names = [
  'amygdala',
  'ca3',
  'ca3-willshaw',
  'cortex',
  'dg',
  'dg-pairs',
  'input',
  'kwta',
  'leabra',
  'moving-mean',
  'rate',
  'rivals',
]
