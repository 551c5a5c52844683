names = [
]
