core_sources += files('choose.c')

kernel_sets = {'scalar': []}
if host_machine.cpu_family() == 'x86_64'
  kernel_sets += {
    'avx2': ['-DFX_LANES_AVX2', '-mavx2'],
    'avx512': ['-DFX_LANES_AVX512', '-mavx512f', '-mavx512vl', '-mavx512dq', '-mavx512bw'],
  }
endif
foreach name, flags : kernel_sets
  core_objects += static_library(
    'kernels-' + name,
    'kernels.c',
    c_args: core_args + flags,
    include_directories: [public_headers, core_headers],
    dependencies: core_dependencies,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach
