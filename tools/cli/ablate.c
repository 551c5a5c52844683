#include "commands.h"
#include "conduct.h"

const FxUsage fx_ablate_usage = {
    .synopsis = "CONFIG",
    .summary = "Runs a config as it is and with each rule swap, lesion or freeze, on the same\n"
               "subjects, and ranks the outcomes against the baseline.",
    .examples =
        "PROJECTIONS are names, patterns such as '*_out', `all`, an entry of `rules`, or a rule\n"
        "plugin for all that use it. RULE may carry settings, as in delta:rate=0.2. In a lesion\n"
        "or freeze, A,B tries each alone and A+B both together.\n\n"
        "Examples:\n"
        "  fornix ablate model.cfg --rule chl=delta,hebbian --out rules\n"
        "  fornix ablate model.cfg --lesion dg,dg:0.5,ca3@recall --freeze ec_ca3\n"
        "  fornix ablate model.cfg --each --measure recall\n"
        "  fornix ablate model.cfg --rule all=oja --vary params.rate=0.001:1:x10 \\\n"
        "      --measure error --best lowest\n",
    .sets = FX_OPTIONS_ABLATE | FX_OPTIONS_CONFIG | FX_OPTIONS_SUBJECTS | FX_OPTIONS_GRID |
            FX_OPTIONS_COMPARE | FX_OPTIONS_JOBS | FX_OPTIONS_OUT | FX_OPTIONS_PARTS};

int fx_command_ablate(char **argv) {
    g_auto(FxOptions) options = {0};
    if (!fx_options_parse(&options, argv, &fx_ablate_usage)) {
        return FX_EXIT_USAGE;
    }
    g_autoptr(FxStudy) study = fx_options_study(&options, options.request.config);
    if (study && study->ablations->len == 0) {
        return fx_cli_usage("nothing to ablate: give --rule, --lesion, --freeze or --each");
    }
    return study ? fx_run_study(study, &options, "ablate") : FX_EXIT_USAGE;
}
