names = [
  'among',
  'correlation',
  'dot',
  'error',
  'latest',
  'match',
  'mean',
  'recall',
  'share',
  'similarity',
  'sum',
  'winner',
]
