core_sources += files(
  'expr.c',
  'lexer.c',
  'load.c',
  'node.c',
  'overlay.c',
  'params.c',
  'parse.c',
  'set.c',
  'source.c',
  'term.c',
  'usage.c',
  'write.c',
)
