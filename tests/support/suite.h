/* What every check program shares. Each test runs in its own process and its own empty working
 * folder, which is removed afterwards. */
#pragma once

#include <check.h>
#include <glib.h>

/* Each program defines this, and calls tcase_add_test() in it. */
void add_tests(TCase *tests);

/* The top of the source tree. */
const char *test_source_folder(void);
/* Where the test-only plugins are built. */
const char *test_plugin_folder(void);
/* Writes a file, and the folders above it. */
void test_write(const char *path, const char *text);

#define ck_assert_contains(text, part) test_assert_contains((text), (part), __FILE__, __LINE__)
void test_assert_contains(const char *text, const char *part, const char *file, int line);
