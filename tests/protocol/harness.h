/* Running a config given as text. */
#pragma once

#include "support/suite.h"

/* Its rows for one subject as "stage:step:measure=value ...", then "! why" if it did not finish;
 * or else its errors. Running the subject again must give the same. */
char *outcome_of(const char *config);

/* Two lines that most cases start from. */
#define SMALL_NETWORK                                                                              \
    "regions = { x = { plugin = \"input\"; size = 2; }; y = { plugin = \"rate\"; size = 1; }; "    \
    "};\n"                                                                                         \
    "signals = { s = 0; };\n"
