/* What trials, stages and tables do, on networks small enough to work out by hand. */
#include "protocol/harness.h"

static const struct {
    const char *config, *rows;
} CASES[] = {
    /* A fork puts weights and signals back. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { fork = true; set = { s = 5; }; run = (\"train\", \"show\");\n"
     " report = { y = \"y\"; }; }; b = { run = \"show\"; report = { y = \"y\"; s = \"s\"; }; }; "
     "};\n",
     "a:1:y=4 b:1:y=2 b:1:s=0"},
    /* A kept signal outlives its fork. */
    {"protocol = { a = { fork = true; keep = \"s\"; set = { s = 5; }; }; b = { report = { s = "
     "\"s\"; }; }; };\n",
     "b:1:s=5"},
    /* `off` lasts for its stage, and a lesion for good. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { off = \"w\"; run = \"train\"; report = { y = \"y\"; }; };\n"
     "b = { run = \"show\"; report = { y = \"y\"; }; };\n"
     "c = { lesion = \"x\"; }; d = { run = \"show\"; report = { y = \"y\"; }; }; };\n",
     "a:1:y=0 b:1:y=2 d:1:y=0"},
    /* Freezing a region freezes the weights into it, from that stage on. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "interventions = { i = { freeze = \"y\"; at = \"b\"; }; };\n"
     "protocol = { a = { run = \"train\"; }; b = { run = \"train\"; }; c = { run = \"show\"; "
     "report = { y = \"y\"; }; }; };\n",
     "c:1:y=4"},
    /* A share of units is lesioned exactly. */
    {"interventions = { i = { lesion = \"x\"; share = 0.5; }; };\n"
     "projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = \"show\"; report = { y = \"y\"; }; }; };\n",
     "a:1:y=1"},
    /* A tag keeps the activity of its moment and takes the rate of the commit. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = \"s\"; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = (\"show\", { tag = \"w\"; reset = \"all\"; set = { s = 2; }; commit "
     "= \"w\"; },\n"
     "{ commit = \"w\"; }, \"show\", { tag = \"w\"; discard = \"w\"; commit = \"w\"; }); };\n"
     "b = { run = \"show\"; report = { y = \"y\"; }; }; };\n",
     "b:1:y=10"},
    /* Shares are relative to those of the projections that are on. */
    {"projections = { p = { from = \"x[0]\"; to = \"y\"; init = 1; share = 1; };\n"
     "q = { from = \"x\"; to = \"y\"; init = 4; share = 3; gain = 2; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = \"show\"; report = { y = \"y\"; }; };\n"
     "b = { off = \"q\"; run = \"show\"; report = { y = \"y\"; }; };\n"
     "c = { run = { update = \"y\"; gain = { q = 0; }; }; report = { y = \"y\"; }; }; };\n",
     "a:1:y=12.25 b:1:y=1 c:1:y=0.25"},
    /* Snapshots hold their values. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = (\"show\", { phase = \"m\"; }, { clamp = { y = 7; }; });\n"
     "report = { then = \"y@m\"; now = \"y\"; in = \"y.in@m\"; }; }; };\n",
     "a:1:then=2 a:1:now=7 a:1:in=2"},
    /* Sending changes gives the sum that sending all does. */
    {"projections = { w = { from = \"x\"; to = \"y\"; send = \"changes\"; init = \"sender + 1\"; "
     "}; };\n"
     "data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "};\n"
     "measures = { m = \"y\"; };\n"
     "protocol = { a = { on = \"t\"; trials = 3; every = 1; measure = \"m\"; run = (\n"
     "{ clamp = { x = 5; }; update = \"y\"; }, { clamp = { x = \"item.c\"; }; update = \"y\"; }); "
     "}; };\n",
     "a:1:m=1 a:2:m=2 a:3:m=3"},
    /* Windows and steps. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "};\n"
     "measures = { v = \"item.v\"; };\n"
     "protocol = { a = { on = \"t\"; epochs = 2; measure = \"v\"; };\n"
     "b = { on = \"t\"; trials = 3; start = 2; every = 2; measure = \"v\"; }; };\n",
     "a:1:v=3 a:2:v=3 b:2:v=3.5 b:3:v=2"},
    /* Ways to combine observations. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "};\n"
     "measures = { a = { value = \"item.v\"; over = \"sum\"; when = \"item.row\"; };\n"
     "b = { value = \"item.v\"; over = \"min\"; }; c = { value = \"-item.v\"; over = \"max\"; };\n"
     "d = { value = \"item.v\"; over = \"sd\"; }; e = { value = 1; when = 0; }; };\n"
     "protocol = { p = { on = \"t\"; measure = [\"a\", \"b\", \"c\", \"d\", \"e\"]; }; };\n",
     "p:1:a=8 p:1:b=1 p:1:c=-1 p:1:d=2.6458 p:1:e=nan"},
    /* A shuffled epoch holds each row once. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "};\n"
     "measures = { v = \"item.v\"; };\n"
     "protocol = { a = { on = \"t\"; order = \"shuffled\"; epochs = 40; every = 40; measure = "
     "\"v\"; }; };\n",
     "a:40:v=3"},
    /* Rows left out by chance are not observed. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "};\n"
     "measures = { v = \"item.v\"; };\n"
     "protocol = { a = { on = \"t\"; chance = \"item.v < 6\"; measure = \"v\"; }; };\n",
     "a:1:v=1.5"},
    /* Loops end on their criterion, and steps count on across passes. */
    {"protocol = { a = { repeat = 9; until = \"pass == 2\"; stages = {\n"
     "b = { epochs = 9; then = { s = \"s + 1\"; }; until = \"epoch > pass\"; report = { s = \"s\"; "
     "}; }; }; };\n"
     "c = { run = { repeat = 99; while = \"s < 20\"; set = { s = \"s * 2\"; }; }; report = { s = "
     "\"s\"; }; }; };\n",
     "a.b:1:s=2 a.b:2:s=5 c:1:s=20"},
    /* A procedure runs on the table of its caller. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "u = { from = \"t\"; where = \"item.v > 1\"; first = \"s\"; count = 1; }; };\n"
     "measures = { v = \"item.v\"; };\n"
     "procedures = { look = { l = { measure = \"v\"; }; }; };\n"
     "protocol = { a = { on = \"t\"; stages = \"look\"; };\n"
     "b = { on = \"u\"; repeat = 2; set = { s = \"pass - 1\"; }; stages = \"look\"; }; };\n",
     "a.l:1:v=3 b.l:1:v=2 b.l:2:v=6"},
    /* Captured rows can be joined, rearranged and cleared. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "got = { capture = { v = \"item.v * 10\"; c = \"x\"; }; };\n"
     "both = { from = [\"t\", \"got\"]; columns = { v = \"c[1]\"; }; }; };\n"
     "measures = { v = \"item.v\"; };\n"
     "protocol = { a = { on = \"t\"; epochs = 9; run = { clamp = { x = 1; }; capture = \"got\"; }; "
     "};\n"
     "b = { on = \"got\"; measure = \"v\"; }; c = { on = \"both\"; measure = \"v\"; };\n"
     "d = { clear = \"got\"; report = { rows = \"both.rows\"; }; }; };\n",
     "b:1:v=30 c:1:v=0.96667 d:1:rows=3"},
    /* Weights are copied, and shared. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 3; gain = 0; }; c = { from = \"x\"; "
     "to = \"y\"; };\n"
     "t = { plugin = \"tied\"; of = \"c\"; reversed = false; from = \"x\"; to = \"y\"; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = (\"show\", { copy = { c = \"w\"; }; }, \"show\"); report = { y = "
     "\"y\"; }; }; };\n",
     "a:1:y=12"},
    /* A clamp from a lesioned source is left out. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = ({ clamp = { x = 2; y = \"w\"; }; }); report = { y = \"y\"; }; };\n"
     "b = { lesion = \"x\"; run = { clamp = { y = \"w\"; }; }; report = { y = \"y\"; }; }; };\n",
     "a:1:y=4 b:1:y=4"},
    /* Running away names the region and the step. */
    {"projections = { w = { from = \"x\"; to = \"y\"; init = 1; rule = { plugin = \"hebbian\"; "
     "rate = 0.5; }; }; };\n"
     "trials = { show = { clamp = { x = 1; }; update = \"y\"; }; train = (\"show\", { learn = "
     "\"all\"; }); };\n"
     "protocol = { a = { run = \"train\"; epochs = 99; }; };\n",
     "! diverged: region 'y' ran away in stage 'a', step 40"},
    /* A table that comes up short ends the subject. */
    {"data = { t = { rows = ({ v = 1; c = [1, 0]; }, { v = 2; c = [0, 1]; }, { v = 6; c = [1, 1]; "
     "}); };\n"
     "u = { from = \"t\"; first = \"s\"; count = 2; }; };\n"
     "protocol = { a = { set = { s = 2; }; on = \"u\"; }; };\n",
     "! failed: table 'u': wants 2 rows from row 2 on, but there are only 3 in stage 'a', step 0"},
};

START_TEST(gives_its_rows) {
    g_autofree char *config = g_strconcat(SMALL_NETWORK, CASES[_i].config, NULL);
    g_autofree char *outcome = outcome_of(config);
    ck_assert_str_eq(outcome, CASES[_i].rows);
}
END_TEST

void add_tests(TCase *tests) { tcase_add_loop_test(tests, gives_its_rows, 0, G_N_ELEMENTS(CASES)); }
