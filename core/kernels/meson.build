core_sources += files('choose.c')
vector_sources += files('kernels.c')
