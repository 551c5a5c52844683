core_sources += files(
  'diagnostics.c',
  'files.c',
  'random.c',
  'text.c',
)
