names = [
  'dot',
  'error',
  'match',
  'mean',
  'share',
  'sum',
  'winner',
]
