core_sources += files(
  'diagnostics.c',
  'random.c',
  'text.c',
)
