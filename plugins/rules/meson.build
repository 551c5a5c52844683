names = [
  'anti-hebbian',
  'backprop',
  'chl',
  'cpca',
  'delta',
  'hebbian',
  'oja',
  'xcal',
]
