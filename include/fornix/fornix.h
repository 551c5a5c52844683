/* Runs a config from inside another program. Link with `pkg-config --cflags --libs fornix`.
 *
 * Nothing here prints or exits. A call that fails returns -1, and fx_error gives the cause. One
 * thread at a time may use a simulation; different simulations may run side by side. No pointer
 * that is passed in is kept. */
#ifndef FORNIX_FORNIX_H
#define FORNIX_FORNIX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FX_API __attribute__((visibility("default")))

typedef struct fx_simulation fx_simulation;

/* Loads and checks a config. `condition` may be NULL if there is only one. `overrides` are
 * "PATH=VALUE" as for --set, and `plugin_folders` as for --plugin-path; each list ends with NULL,
 * or is NULL. Never returns NULL: ask fx_error whether it worked, and close it in either case. */
FX_API fx_simulation *fx_open(const char *config, const char *condition,
                              const char *const *overrides, const char *const *plugin_folders);
FX_API void fx_close(fx_simulation *simulation);
/* Why the last call failed, or NULL if it did not. Valid until the next call. */
FX_API const char *fx_error(const fx_simulation *simulation);

/* Starts a subject afresh, as `fornix run --seed` would. Subjects count from 1. This must come
 * before the calls below, and again after a subject has diverged. */
FX_API int fx_begin(fx_simulation *simulation, uint64_t seed, uint64_t subject);
/* Runs one of the stages at the top of the protocol, or with NULL all of them. */
FX_API int fx_run_stage(fx_simulation *simulation, const char *stage);
/* Runs a named trial on a row of a table, from 0. With a NULL table, the trial's "item.COLUMN" are
 * as fx_write left them. */
FX_API int fx_run_trial(fx_simulation *simulation, const char *trial, const char *table,
                        size_t row);

/* `name` is a vector such as "out" or "out.trace[0:4]", a projection, or an expression over
 * params, signals and measures. A projection gives its weights as [bank][receiver][sender].
 * Returns how many values there are. With NULL `values` it does no more; otherwise they must fit.
 */
FX_API int64_t fx_read(fx_simulation *simulation, const char *name, float *values, size_t capacity);
/* Sets all the values of a vector, projection or signal. */
FX_API int fx_write(fx_simulation *simulation, const char *name, const float *values, size_t count);

#ifdef __cplusplus
}
#endif
#endif
