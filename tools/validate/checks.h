/* The checks of `fornix validate`. Each runs in its own process, and is given a Request. */
#pragma once

#include "cases.h"

typedef struct {
    const char *name;
    void (*run)(const void *request);
    gboolean vital; /* if it fails, those after it would only say the same */
} Check;

/* Ends with a NULL name. */
extern const Check checks[];
