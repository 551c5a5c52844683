#include "../report/network.h"
#include "commands.h"
#include "options.h"

#include <stdio.h>

int fx_command_graph(char **argv) {
    gboolean svg = FALSE;
    const GOptionEntry own[] = {
        {"svg", 0, 0, G_OPTION_ARG_NONE, &svg, "Print SVG, laid out by Graphviz's dot", NULL},
        G_OPTION_ENTRY_NULL};
    const FxUsage usage = {
        .synopsis = "CONFIG",
        .summary = "Prints a config's regions and projections as a graph in the DOT language.",
        .examples = "Example:\n  fornix graph configs/schema/learn.cfg --svg > schema.svg\n",
        .sets = FX_OPTIONS_CONFIG,
        .own = own};
    g_auto(FxOptions) options = {0};
    g_autoptr(FxStudy) study = fx_options_parse(&options, argv, &usage)
                                   ? fx_options_study(&options, options.operands[0])
                                   : NULL;
    if (!study) {
        return FX_EXIT_USAGE;
    }
    const FxCondition *first = study->conditions->pdata[0];
    for (guint i = 1; i < study->conditions->len && !options.quiet; i++) {
        if (!g_str_equal(((FxCondition *)study->conditions->pdata[i])->network, first->network)) {
            fprintf(stderr, "note: this is the network of %s; --condition picks another\n",
                    first->name);
            break;
        }
    }
    g_autoptr(JsonObject) network = fx_json_read(first->network);
    g_autofree char *title = g_utf8_make_valid(first->title, -1);
    g_autoptr(GError) error = NULL;
    g_autofree char *text =
        svg ? fx_diagram_svg(network, title, &error) : fx_diagram_dot(network, title);
    if (!text) {
        g_prefix_error(&error, "--svg: ");
        return fx_cli_fail(error);
    }
    fputs(text, stdout);
    return FX_EXIT_DONE;
}
