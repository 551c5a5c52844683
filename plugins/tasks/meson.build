names = [
  'beside',
  'distinct',
  'noisy',
  'one-hot',
  'random-patterns',
]
