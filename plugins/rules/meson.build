names = [
  'anti-hebbian',
  'chl',
  'delta',
  'hebbian',
  'oja',
]
