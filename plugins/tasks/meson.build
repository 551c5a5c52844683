names = [
  'beside',
  'distinct',
  'drift',
  'noisy',
  'one-hot',
  'paired-associates',
  'random-patterns',
]
