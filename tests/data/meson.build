suites += {
  'data-array': files('test_array.c'),
  'data-table': files('test_table.c'),
}
