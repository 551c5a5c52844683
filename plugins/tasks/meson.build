names = [
  'one-hot',
  'random-patterns',
]
