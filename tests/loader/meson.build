suites += {'loader': files('test_loader.c')}
