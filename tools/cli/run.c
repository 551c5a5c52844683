#include "commands.h"
#include "conduct.h"

const FxUsage fx_run_usage = {
    .synopsis = "CONFIG",
    .summary = "Runs every condition of a config, and prints a summary. Without --out, nothing is "
               "written.",
    .examples = "Examples:\n"
                "  fornix run model.cfg --subjects 100 --out results\n"
                "  fornix run model.cfg --set params.noise=0.2 --vary params.rate=0.1:0.5:0.1\n",
    .sets = FX_OPTIONS_CONFIG | FX_OPTIONS_SUBJECTS | FX_OPTIONS_GRID | FX_OPTIONS_COMPARE |
            FX_OPTIONS_JOBS | FX_OPTIONS_OUT | FX_OPTIONS_PARTS};

int fx_command_run(char **argv) {
    g_auto(FxOptions) options = {0};
    if (!fx_options_parse(&options, argv, &fx_run_usage)) {
        return FX_EXIT_USAGE;
    }
    g_autoptr(FxStudy) study = fx_options_study(&options, options.request.config);
    return study ? fx_run_study(study, &options, "run") : FX_EXIT_USAGE;
}
