names = [
  'balance',
  'clip',
  'contrast',
  'fan-in-scale',
  'mask',
  'normalise',
  'soft-bound',
]
