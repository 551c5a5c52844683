#include "commands.h"

static const FxCommand commands[] = {
    /* As {"name", fx_command_name, "what it does"}. */
    {"plugins", fx_command_plugins, "list the plugins, or describe one"},
    {"new", fx_command_new, "start a plugin of your own"},
    {"validate", fx_command_validate, "test a plugin"},
    {NULL, NULL, NULL},
};

int main(int argc G_GNUC_UNUSED, char **argv) { return fx_cli_dispatch("fornix", commands, argv); }
