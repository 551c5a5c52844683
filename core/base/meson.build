core_sources += files(
  'diagnostics.c',
  'files.c',
  'memory.c',
  'random.c',
  'text.c',
)
