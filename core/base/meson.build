core_sources += files(
  'diagnostics.c',
  'random.c',
)
