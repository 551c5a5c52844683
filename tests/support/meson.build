built_test_plugins = []
foreach name, sources : test_plugins
  built_test_plugins += shared_module(
    name,
    sources,
    name_prefix: '',
    include_directories: public_headers,
    dependencies: libm,
    gnu_symbol_visibility: 'hidden',
  )
endforeach

test_main = static_library(
  'test-main',
  'suite.c',
  c_args: [
    '-DFX_SOURCE_FOLDER="@0@"'.format(meson.project_source_root()),
    '-DFX_TEST_PLUGINS="@0@"'.format(meson.current_build_dir()),
  ],
  dependencies: [core, check],
)

# check's own macros use extensions.
check_args = cc.get_supported_arguments('-Wno-gnu-zero-variadic-macro-arguments')
foreach name, sources : suites
  program = executable(
    'test-' + name,
    sources,
    include_directories: include_directories('..'),
    c_args: check_args,
    link_with: test_main,
    dependencies: [core, check],
  )
  test(name, program, suite: 'unit', depends: plugins + built_test_plugins, timeout: 300)
endforeach

# The system's Python is the one that has the distribution's NumPy.
python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))
if python.found()
  test(
    'cli',
    python,
    args: ['-m', 'pytest', '-q', meson.project_source_root() / 'tests/cli'],
    env: {'FORNIX_BUILD': meson.project_build_root()},
    suite: 'cli',
    timeout: 1800,
  )
endif
