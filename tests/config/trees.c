#include "trees.h"

#include <string.h>

static FxNode *must_load(FxNode *root, const FxDiagnostics *diagnostics) {
    g_autoptr(GError) error = NULL;
    fx_diagnostics_check(diagnostics, &error);
    ck_assert_msg(root && !error, "%.2000s", error ? error->message : "no tree and no report");
    return root;
}

FxNode *parsed(const char *text) {
    g_autoptr(FxDiagnostics) diagnostics = fx_diagnostics_new();
    return must_load(fx_config_parse(text, strlen(text), "a.cfg", NULL, diagnostics), diagnostics);
}

FxNode *loaded(const char *path) {
    g_autoptr(FxDiagnostics) diagnostics = fx_diagnostics_new();
    return must_load(fx_config_load(path, "shipped", diagnostics), diagnostics);
}

void assert_tree(const FxNode *tree, const char *expected_text) {
    g_autoptr(FxNode) expected = parsed(expected_text);
    g_autofree char *text = fx_config_write(tree);
    ck_assert_msg(fx_node_equal(tree, expected), "expected %s\nbut got %s", expected_text, text);
}

void assert_reported(const FxDiagnostics *diagnostics, const char *words) {
    g_autoptr(GError) error = NULL;
    fx_diagnostics_check(diagnostics, &error);
    ck_assert_contains(error ? error->message : "(no report)", words);
}

void assert_refused(const char *text, const char *words) {
    g_autoptr(FxDiagnostics) diagnostics = fx_diagnostics_new();
    g_autoptr(FxNode) root = fx_config_parse(text, strlen(text), "a.cfg", NULL, diagnostics);
    assert_reported(diagnostics, words);
    ck_assert_ptr_null(root);
}

void assert_file_refused(const char *path, const char *words) {
    g_autoptr(FxDiagnostics) diagnostics = fx_diagnostics_new();
    g_autoptr(FxNode) root = fx_config_load(path, "shipped", diagnostics);
    assert_reported(diagnostics, words);
    ck_assert_ptr_null(root);
}

char *repeated(const char *before, const char *part, int times, const char *after) {
    GString *text = g_string_new(before);
    for (int i = 0; i < times; i++) {
        for (const char *at = part; *at; at++) {
            if (*at == '#') {
                g_string_append_printf(text, "%d", i);
            } else {
                g_string_append_c(text, *at);
            }
        }
    }
    return g_string_free(g_string_append(text, after), FALSE);
}
