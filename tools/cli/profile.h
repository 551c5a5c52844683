/* The table of `run --profile`. */
#pragma once

#include "protocol/profile.h"

/* Shares out the CPU time that the process has used so far. */
void fx_show_profile(const FxProfile *profile);
