suites += {
  'protocol-language': files('harness.c', 'test_language.c'),
  'protocol-mistakes': files('harness.c', 'test_mistakes.c'),
}
