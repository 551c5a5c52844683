#include "commands.h"

static const FxCommand commands[] = {
    /* As {"name", fx_command_name, "what it does"}. */
    {NULL, NULL, NULL},
};

int main(int argc G_GNUC_UNUSED, char **argv) { return fx_cli_dispatch("fornix", commands, argv); }
