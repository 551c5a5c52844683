suites += {
  'study-journal': files('test_journal.c'),
  'study-output': files('test_output.c'),
  'study-statistics': files('test_statistics.c'),
  'study-writes': files('test_writes.c'),
}
