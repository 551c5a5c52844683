core_headers = include_directories('.')
core_args = ['-D_GNU_SOURCE', '-DFX_VERSION="@0@"'.format(meson.project_version())]
core_dependencies = [
  dependency('glib-2.0', version: '>=2.72'),
  dependency('json-glib-1.0'),
  dependency('libconfig', version: '>=1.5'),
  dependency('libzip'),
  dependency('threads'),
  cc.find_library('dl', required: false),
  libm,
]
core_sources = []
core_objects = []

# Each folder uses only those before it.
subdir('base')
subdir('kernels')
subdir('config')
subdir('loader')
subdir('data')
subdir('network')
subdir('protocol')
subdir('study')

core_library = static_library(
  'fornix-core',
  core_sources,
  objects: core_objects,
  c_args: core_args,
  include_directories: [public_headers, core_headers],
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
core = declare_dependency(
  link_with: core_library,
  compile_args: core_args,
  include_directories: [public_headers, core_headers],
  dependencies: core_dependencies,
)

subdir('embedding')
