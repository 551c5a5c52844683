/* A rule that goes wrong in the way that `fault` names. */
#include <fornix/rule.h>
#include <math.h>
#include <string.h>

typedef struct {
    const char *fault;
} Faulty;

static const fx_field fields[] = {
    FX_TEXT(Faulty, fault, "none", "what to do wrong"),
    FX_PLANE("tag", "a tag"),
};

static int has(const Faulty *self, const char *fault) { return strcmp(self->fault, fault) == 0; }

static void each(void *self, const fx_run *run) {
    run->weight[has(self, "past-run") ? run->count : 0] += has(self, "infinite") ? INFINITY : 1;
    run->plane[0][has(self, "past-plane") ? run->count : 0] = 1;
}

static void learn(void *self, const fx_rule *rule) {
    const fx_visit visit = {.size = has(self, "no-size") ? 0 : sizeof visit,
                            .flags = has(self, "read-only") ? FX_READ_ONLY : 0,
                            .each = each};
    rule->host->visit(self, rule->synapses, &visit);
}

static const fx_rule_methods methods = {.learn = learn};

FX_PLUGIN(FX_RULE, "faulty-rule", "Goes wrong on request", Faulty, fields, methods);
