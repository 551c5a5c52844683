names = [
  'anti-hebbian',
  'backprop',
  'chl',
  'contrast-hebbian',
  'cpca',
  'delta',
  'hebbian',
  'oja',
  'willshaw',
  'xcal',
]
