names = [
  'balance',
  'clip',
  'contrast',
  'fan-in-scale',
  'mask',
  'normalise',
  'restorable',
  'soft-bound',
]
