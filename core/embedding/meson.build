# The commands link the core statically. This library shows only what fornix/fornix.h declares.
embedding_sources = files('simulation.c', 'values.c')
libfornix = shared_library(
  'fornix',
  embedding_sources,
  dependencies: core,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'fornix.map',
  link_depends: 'fornix.map',
  version: meson.project_version(),
  install: true,
)
