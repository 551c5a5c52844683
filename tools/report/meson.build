fornix_sources += files(
  'chart.c',
  'comparisons.c',
  'curves.c',
  'expectations.c',
  'figure.c',
  'image.c',
  'listing.c',
  'markup.c',
  'network.c',
  'page.c',
  'recordings.c',
  'report.c',
  'rows.c',
  'run.c',
  'run_tables.c',
  'sweeps.c',
)
report_dependencies = [dependency('zlib')]
