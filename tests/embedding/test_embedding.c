#include "support/suite.h"

#include <fornix/fornix.h>
#include <math.h>

static const char config[] =
    "format = 1; params = { rate = 0.5; }; signals = { gain = 1; draw = 0; };\n"
    "regions = { in = { plugin = \"input\"; size = 2; };\n"
    "            out = { plugin = \"rate\"; size = 2; gain = \"gain\"; }; };\n"
    "projections = {\n"
    "  full = { from = \"in\"; to = \"out\"; rule = { plugin = \"hebbian\"; rate = \"rate\"; }; "
    "};\n"
    "  pairs = { plugin = \"one-to-one\"; from = \"in\"; to = \"out\"; gain = 0;\n"
    "            init = { uniform = [0, 1]; }; }; };\n"
    "data = { items = { rows = ( { x = [1, 0]; y = [0, 2]; }, { x = [0, 1]; y = [4, 0]; } ); };\n"
    "         other = { rows = ( { z = 1; } ); }; };\n"
    "trials = { show = ( { clamp = { in = \"item.x\"; }; update = \"out\"; } );\n"
    "           roll = ( { set = { draw = \"random()\"; }; } );\n"
    "           store = ( { clamp = { in = \"item.x\"; out = \"item.y\"; }; learn = \"full\"; } ); "
    "};\n"
    "measures = { total = { plugin = \"sum\"; of = \"out\"; }; };\n"
    "record = { frames = { of = \"out\"; }; };\n"
    "protocol = { train = { run = \"store\"; on = \"items\"; };\n"
    "             test = { run = \"show\"; on = \"items\"; measure = \"total\"; }; };\n"
    "conditions = { usual = {}; fast = { params = { rate = 1; }; };\n"
    "               lesioned = { interventions = { cut = { lesion = \"out\"; }; }; }; };\n";

typedef fx_simulation Simulation;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Simulation, fx_close)

static fx_simulation *begin(const char *condition, const char *override) {
    test_write("a.cfg", config);
    fx_simulation *simulation = fx_open("a.cfg", condition, (const char *[]){override, NULL}, NULL);
    ck_assert_pstr_eq(fx_error(simulation), NULL);
    ck_assert_int_eq(fx_begin(simulation, 1, 1), 0);
    return simulation;
}

static float number(fx_simulation *simulation, const char *name) {
    float value = NAN;
    ck_assert_msg(fx_read(simulation, name, &value, 1) == 1, "%s", fx_error(simulation));
    return value;
}

#define REFUSED(simulation, call, words)                                                           \
    do {                                                                                           \
        ck_assert_int_eq(call, -1);                                                                \
        ck_assert_contains(fx_error(simulation), words);                                           \
    } while (0)

START_TEST(trials_learn_as_stages_do) {
    static const float expected[4] = {0, 2, 1, 0}; /* a row for each receiver */
    g_autoptr(Simulation) s = begin("usual", NULL);
    float weights[4];
    ck_assert_int_eq(fx_run_trial(s, "store", "items", 0), 0);
    ck_assert_int_eq(fx_run_trial(s, "store", "items", 1), 0);
    ck_assert_int_eq(fx_read(s, "full", weights, 4), 4);
    ck_assert_mem_eq(weights, expected, sizeof expected);

    ck_assert_int_eq(fx_begin(s, 1, 1), 0);
    ck_assert_int_eq(fx_run_stage(s, "train"), 0);
    ck_assert_int_eq(fx_read(s, "full", weights, 4), 4);
    ck_assert_mem_eq(weights, expected, sizeof expected);
}
END_TEST

START_TEST(conditions_and_overrides_take_effect) {
    g_autoptr(Simulation) fast = begin("fast", NULL);
    g_autoptr(Simulation) slow = begin("usual", "params.rate=0.25");
    ck_assert_int_eq(fx_run_stage(fast, NULL), 0);
    ck_assert_int_eq(fx_run_stage(slow, NULL), 0);
    ck_assert_float_eq(number(fast, "total"), 3);
    ck_assert_float_eq(number(slow, "total / rate"), 3);
}
END_TEST

START_TEST(what_is_written_is_used) {
    g_autoptr(Simulation) s = begin("usual", NULL);
    ck_assert_int_eq(fx_write(s, "item.x", (float[]){1, 10}, 2), 0);
    ck_assert_int_eq(fx_run_trial(s, "show", NULL, 0), 0);
    ck_assert_float_eq(number(s, "out[1]"), 0);
    ck_assert_int_eq(fx_write(s, "full", (float[]){1, 2, 3, 4}, 4), 0);
    ck_assert_int_eq(fx_write(s, "gain", (float[]){2}, 1), 0);
    ck_assert_int_eq(fx_run_trial(s, "show", NULL, 0), 0);
    ck_assert_float_eq(number(s, "out[1]"), 86);
    ck_assert_int_eq(fx_read(s, "out", NULL, 0), 2);
}
END_TEST

START_TEST(chance_follows_the_subject) {
    g_autoptr(Simulation) s = begin("usual", NULL);
    float draws[3];
    float weights[3][4];
    for (int i = 0; i < 3; i++) {
        ck_assert_int_eq(i ? fx_begin(s, 1, 1 + i % 2) : 0, 0);
        ck_assert_int_eq(fx_run_trial(s, "roll", NULL, 0), 0);
        draws[i] = number(s, "draw");
        ck_assert_int_eq(fx_read(s, "pairs", weights[i], 4), 4);
    }
    ck_assert(draws[0] == draws[2] && draws[0] != draws[1]);
    ck_assert(weights[0][0] == weights[2][0] && weights[0][0] != weights[1][0]);
}
END_TEST

START_TEST(a_mistake_is_named_and_does_no_harm) {
    g_autoptr(Simulation) s = begin("usual", NULL);
    float values[4] = {1, 1, 1, 1};
    REFUSED(s, fx_run_trial(s, "shw", NULL, 0), "did you mean 'show'");
    REFUSED(s, fx_run_trial(s, NULL, NULL, 0), "unknown trial");
    REFUSED(s, fx_run_trial(s, "show", "item", 0), "did you mean 'items'");
    REFUSED(s, fx_run_trial(s, "show", "other", 0), "column");
    REFUSED(s, fx_run_trial(s, "show", "items", 2), "no row 2");
    REFUSED(s, fx_run_stage(s, "trian"), "did you mean 'train'");
    REFUSED(s, fx_read(s, "otu", values, 4), "did you mean 'out'");
    REFUSED(s, fx_read(s, NULL, values, 4), "");
    REFUSED(s, fx_read(s, "out@minus", values, 4), "snapshot");
    REFUSED(s, fx_read(s, "full", values, 3), "room for 3");
    REFUSED(s, fx_write(s, "out", values, 3), "2 values, not 3");
    REFUSED(s, fx_write(s, "out", (float[]){0, NAN}, 2), "not finite");
    REFUSED(s, fx_write(s, "rate", values, 1), "not a vector");
    REFUSED(s, fx_write(s, "pairs", values, 4), "no synapse");
    REFUSED(s, fx_begin(s, 1, 0), "from 1");
    ck_assert_int_eq(fx_run_stage(s, NULL), 0);
    ck_assert_ptr_null(fx_error(s));
    ck_assert_float_eq(number(s, "total"), 1.5F);

    g_autoptr(Simulation) lesioned = begin("lesioned", NULL);
    REFUSED(lesioned, fx_write(lesioned, "out", values, 2), "lesioned");
}
END_TEST

START_TEST(divergence_ends_only_the_subject) {
    g_autoptr(Simulation) s = begin("usual", NULL);
    ck_assert_int_eq(fx_write(s, "full", (float[]){1e30F, 0, 0, 0}, 4), 0);
    REFUSED(s, fx_run_trial(s, "show", "items", 0), "region 'out' ran away");
    REFUSED(s, fx_run_stage(s, NULL), "ran away");
    ck_assert_int_eq(fx_begin(s, 1, 2), 0);
    ck_assert_int_eq(fx_run_stage(s, NULL), 0);
}
END_TEST

START_TEST(a_refused_config_keeps_its_error) {
    test_write("a.cfg", config);
    g_autoptr(Simulation) missing = fx_open("absent.cfg", NULL, NULL, NULL);
    REFUSED(missing, fx_begin(missing, 1, 1), "absent.cfg");
    REFUSED(missing, fx_read(missing, "out", NULL, 0), "absent.cfg");
    g_autoptr(Simulation) vague = fx_open("a.cfg", NULL, NULL, NULL);
    ck_assert_contains(fx_error(vague), "has 3 conditions");
    g_autoptr(Simulation) unborn = fx_open("a.cfg", "usual", NULL, NULL);
    REFUSED(unborn, fx_run_stage(unborn, NULL), "call fx_begin");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, trials_learn_as_stages_do);
    tcase_add_test(tests, conditions_and_overrides_take_effect);
    tcase_add_test(tests, what_is_written_is_used);
    tcase_add_test(tests, chance_follows_the_subject);
    tcase_add_test(tests, a_mistake_is_named_and_does_no_harm);
    tcase_add_test(tests, divergence_ends_only_the_subject);
    tcase_add_test(tests, a_refused_config_keeps_its_error);
}
