suites += {'embedding': [files('test_embedding.c'), embedding_sources]}
