names = [
  'among',
  'dot',
  'error',
  'match',
  'mean',
  'share',
  'sum',
  'winner',
]
