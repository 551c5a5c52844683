names = [
  'anti-hebbian',
  'backprop',
  'chl',
  'delta',
  'hebbian',
  'oja',
]
