/* For measures that compare two vectors. */
#ifndef FORNIX_PLUGINS_SIZES_H
#define FORNIX_PLUGINS_SIZES_H

#include <fornix/host.h>

/* Refuses the config unless the input called `name` is as long as the one called `of`. */
static inline void require_same_size(void *self, const fx_host *host, fx_vector of, fx_vector other,
                                     const char *name) {
    if (of.size != other.size) {
        host->fail(self, "`of` has %u values but `%s` has %u", of.size, name, other.size);
    }
}

#endif
