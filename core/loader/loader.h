/* Finding, opening and checking plugins. Safe to share between threads. */
#pragma once

#include "base/diagnostics.h"

#include <fornix/constraint.h>
#include <fornix/measure.h>
#include <fornix/projection.h>
#include <fornix/region.h>
#include <fornix/rule.h>
#include <fornix/task.h>

/* A checked descriptor, copied into this host's struct sizes. */
typedef struct {
    const char *name, *help, *path;
    enum fx_kind kind;
    uint32_t self_size;
    const fx_field *fields;
    uint32_t field_count;
    union {
        fx_region_methods region;
        fx_projection_methods projection;
        fx_rule_methods rule;
        fx_constraint_methods constraint;
        fx_task_methods task;
        fx_measure_methods measure;
    } methods;
} FxPlugin;

typedef struct FxLoader FxLoader;

/* Searches `folders` (ending with NULL; may be NULL), FORNIX_PLUGIN_PATH and the shipped folder. */
FxLoader *fx_loader_new(const char *const *folders, GError **error);
void fx_loader_free(FxLoader *loader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxLoader, fx_loader_free)

/* The plugin lives as long as the loader. A `kind` of 0 accepts any. The error gives the true
 * cause, and for an unknown name the nearest one and the folders searched. */
const FxPlugin *fx_loader_get(FxLoader *loader, const char *name, enum fx_kind kind,
                              GError **error);
/* The names of all plugins on the search path, sorted. */
GStrv fx_loader_names(FxLoader *loader);

/* Opens and checks one file, whatever the search path. */
FxPlugin *fx_plugin_open(const char *path, GError **error);
void fx_plugin_close(FxPlugin *plugin);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FxPlugin, fx_plugin_close)
/* The open plugin whose code holds an address, or NULL. It takes no lock of ours and allocates
 * nothing, being meant for the handler of a crash. */
const FxPlugin *fx_plugin_at(const void *address);

const char *fx_kind_name(enum fx_kind kind);
/* The config keys that the host reads in a group of this kind, ending with NULL. No plugin may have
 * a setting of the same name. */
const char *const *fx_kind_keys(enum fx_kind kind);
/* Whether a config can give this field: a parameter, input, column or peer. */
gboolean fx_field_is_setting(const fx_field *field);

/* Where the plugins and configs that came with this build or install are. */
const char *fx_shipped_plugins(void);
const char *fx_shipped_configs(void);
/* The shipped file or folder that a path such as "configs/a/b.cfg" or "a/b.cfg" stands for. NULL if
 * there is none, or if the working directory has the path's first part. */
char *fx_shipped_config_for(const char *path);
