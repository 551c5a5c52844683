#include "loader/loader.h"
#include "support/suite.h"

START_TEST(finds_the_plugins_of_the_build) {
    g_autoptr(FxLoader) loader = fx_loader_new(NULL, NULL);
    const FxPlugin *plugin = fx_loader_get(loader, "kwta", FX_REGION, NULL);
    ck_assert_ptr_nonnull(plugin);
    ck_assert_str_eq(plugin->name, "kwta");
    ck_assert_ptr_eq(fx_loader_get(loader, "kwta", 0, NULL), plugin);
}
END_TEST

void add_tests(TCase *tests) { tcase_add_test(tests, finds_the_plugins_of_the_build); }
