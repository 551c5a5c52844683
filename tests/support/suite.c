#include "suite.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SECONDS_A_TEST = 120, OPEN_FOLDERS = 16 };

static char *scratch;

const char *test_source_folder(void) { return FX_SOURCE_FOLDER; }

const char *test_plugin_folder(void) { return FX_TEST_PLUGINS; }

void test_write(const char *path, const char *text) {
    g_autofree char *folder = g_path_get_dirname(path);
    ck_assert_int_eq(g_mkdir_with_parents(folder, 0700), 0);
    remove(path); /* GLib 2.74 does not truncate */
    ck_assert(g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

void test_assert_contains(const char *text, const char *part, const char *file, int line) {
    ck_assert_msg(text && strstr(text, part), "%s:%d: '%s' is not in: %.2000s", file, line, part,
                  text ? text : "(null)");
}

static void enter_empty_folder(void) {
    g_autofree char *folder = g_build_filename(scratch, "XXXXXX", NULL);
    ck_assert_ptr_nonnull(g_mkdtemp(folder));
    ck_assert_int_eq(chdir(folder), 0);
}

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED,
                        int type G_GNUC_UNUSED, struct FTW *place G_GNUC_UNUSED) {
    return remove(path);
}

int main(int argc G_GNUC_UNUSED, char **argv) {
    g_unsetenv("FORNIX_PLUGIN_PATH");
    scratch = g_dir_make_tmp("fornix-test-XXXXXX", NULL);
    if (!scratch) {
        perror("cannot make a scratch folder");
        return EXIT_FAILURE;
    }
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, SECONDS_A_TEST);
    tcase_add_checked_fixture(tests, enter_empty_folder, NULL);
    add_tests(tests);

    g_autofree char *name = g_path_get_basename(argv[0]);
    Suite *suite = suite_create(name);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const gboolean passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
