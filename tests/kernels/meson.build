suites += {'kernels': files('test_kernels.c')}
