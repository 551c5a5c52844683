/* Gives a fuzz target each file of a folder, so that no compiler needs libFuzzer to run the tests.
 */
#include "fuzz.h"

#include <glib.h>

int main(int argc, char **argv) {
    g_autoptr(GDir) folder = argc == 2 ? g_dir_open(argv[1], 0, NULL) : NULL;
    guint count = 0;
    for (const char *name; folder && (name = g_dir_read_name(folder)); count++) {
        g_autofree char *path = g_build_filename(argv[1], name, NULL);
        g_autofree char *contents = NULL;
        gsize size = 0;
        g_printerr("%s\n", path);
        if (!g_file_get_contents(path, &contents, &size, NULL)) {
            return 1;
        }
        /* Without the NUL that GLib adds, a read past the end is seen. */
        g_autofree uint8_t *exact = g_memdup2(contents, size);
        LLVMFuzzerTestOneInput(exact, size);
    }
    if (count == 0) {
        g_printerr("usage: %s FOLDER, which holds at least one input\n", argv[0]);
    }
    return count == 0;
}
