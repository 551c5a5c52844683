names = [
  'among',
  'correlation',
  'dot',
  'error',
  'match',
  'mean',
  'recall',
  'share',
  'similarity',
  'sum',
  'winner',
]
