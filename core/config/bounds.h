/* The limits on a config, as docs/input.md states them. */
#pragma once

enum {
    /* These three count a config with all that it includes and extends. */
    FX_CONFIG_MOST_BYTES = 16 << 20,
    FX_CONFIG_MOST_VALUES = 100000,
    FX_CONFIG_MOST_FILES = 1000,

    FX_CONFIG_MOST_FILE_DEPTH = 32,
    FX_CONFIG_MOST_NESTING = 64,
    FX_CONFIG_MOST_KEYS = 2000,
    FX_CONFIG_LONGEST_NAME = 128,
    FX_CONFIG_LONGEST_STRING = 64 << 10,
    FX_EXPR_LONGEST = 4096,
    FX_EXPR_MOST_NESTING = 64
};
