names = [
  'clip',
  'mask',
  'normalise',
  'soft-bound',
]
