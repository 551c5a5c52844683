#include "network/names.h"

#include "network/component.h"

#include <string.h>

static const char NAME_LETTERS[] = G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_";

/* owner.variable@phase[range], of which any piece may be missing. */
typedef struct {
    char *owner, *variable, *phase;
    const char *range;
} Reference;

static void clear_reference(Reference *reference) {
    g_free(reference->owner);
    g_free(reference->variable);
    g_free(reference->phase);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reference, clear_reference)

static char *take_name(const char **text) {
    const size_t length = strspn(*text, NAME_LETTERS);
    *text += length;
    return g_strndup(*text - length, length);
}

static gboolean parse_reference(const char *text, Reference *reference) {
    reference->owner = take_name(&text);
    if (*text == '.') {
        text++;
        reference->variable = take_name(&text);
    }
    if (*text == '@') {
        text++;
        reference->phase = take_name(&text);
    }
    reference->range = text;
    return !*text || (*text == '[' && strchr(text, ']') == text + strlen(text) - 1);
}

gboolean fx_names_vector(const FxNetwork *network, const char *text) {
    g_auto(Reference) reference = {0};
    return parse_reference(text, &reference) &&
           (g_str_equal(reference.owner, "item") ||
            g_hash_table_contains(network->parts, reference.owner));
}

static void add_group_names(GPtrArray *names, const FxNetwork *network, const char *section) {
    g_autofree const char **found = fx_group_names(fx_node_get(network->config, section));
    for (guint i = 0; found[i]; i++) {
        g_ptr_array_add(names, (gpointer)found[i]);
    }
}

static void report_unknown(FxNetwork *network, const FxNode *where, const char *what,
                           const char *name, GPtrArray *known) {
    /* A thing that exists in the config but could not be built has had its own report. */
    if (fx_diagnostics_count(network->diagnostics) &&
        g_ptr_array_find_with_equal_func(known, name, g_str_equal, NULL)) {
        return;
    }
    g_ptr_array_add(known, NULL);
    fx_node_unknown(where, network->diagnostics, what, name, (const char *const *)known->pdata);
}

FxPart *fx_find_part(FxNetwork *network, const char *name, enum fx_kind kind, const FxNode *where) {
    FxPart *part = g_hash_table_lookup(network->parts, name);
    if (part && (!kind || part->kind == kind)) {
        return part;
    }
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    if (kind != FX_PROJECTION) {
        add_group_names(known, network, "regions");
    }
    if (kind != FX_REGION) {
        add_group_names(known, network, "projections");
    }
    report_unknown(network, where, kind ? fx_kind_name(kind) : "region or projection", name, known);
    return NULL;
}

gboolean fx_name_is_pattern(const char *name) {
    return g_str_equal(name, "all") || strpbrk(name, "*?");
}

gboolean fx_name_matches(const char *pattern, const char *name) {
    return g_str_equal(pattern, "all") || g_pattern_match_simple(pattern, name);
}

GPtrArray *fx_find_strings(FxNetwork *network, const FxNode *node) {
    GPtrArray *strings = fx_network_list(network);
    const gboolean listed = node && node->kind == FX_NODE_LIST;
    for (guint i = 0; i < (listed ? fx_node_count(node) : 1); i++) {
        const FxNode *string = listed ? fx_node_at(node, i) : node;
        if (fx_node_expect(string, FX_NODE_STRING, network->diagnostics)) {
            g_ptr_array_add(strings, (gpointer)string);
        }
    }
    return strings;
}

guint fx_find_word(FxNetwork *network, const FxNode *node, const char *const *words, guint absent) {
    if (!fx_node_expect(node, FX_NODE_STRING, network->diagnostics)) {
        return absent;
    }
    for (guint i = 0; words[i]; i++) {
        if (g_str_equal(words[i], node->text)) {
            return i;
        }
    }
    fx_node_unknown(node, network->diagnostics, "choice", node->text, words);
    return absent;
}

static void add_once(GPtrArray *parts, FxPart *part) {
    if (!g_ptr_array_find(parts, part, NULL)) {
        g_ptr_array_add(parts, part);
    }
}

static gboolean add_matches(GPtrArray *parts, const GPtrArray *among, const char *pattern,
                            gboolean (*fits)(const FxPart *)) {
    gboolean any = FALSE;
    for (guint i = 0; i < among->len; i++) {
        FxPart *part = among->pdata[i];
        if (fx_name_matches(pattern, part->name)) {
            any = TRUE;
            if (!fits || fits(part)) {
                add_once(parts, part);
            }
        }
    }
    return any;
}

GPtrArray *fx_find_parts(FxNetwork *network, const FxNode *node, enum fx_kind kind,
                         gboolean (*fits)(const FxPart *), const char *lacks) {
    GPtrArray *parts = fx_network_list(network);
    const GPtrArray *names = fx_find_strings(network, node);
    for (guint i = 0; i < names->len; i++) {
        const FxNode *name = names->pdata[i];
        gboolean matched = g_str_equal(name->text, "all");
        if (fx_name_is_pattern(name->text)) {
            matched |=
                kind != FX_PROJECTION && add_matches(parts, network->regions, name->text, fits);
            matched |=
                kind != FX_REGION && add_matches(parts, network->projections, name->text, fits);
        }
        FxPart *part = matched ? NULL : fx_find_part(network, name->text, kind, name);
        if (part && fits && !fits(part)) {
            fx_node_error(name, network->diagnostics, "'%s' has no %s", part->name, lacks);
        } else if (part && g_ptr_array_find(parts, part, NULL) && names->len > 1 &&
                   !fx_name_is_pattern(((const FxNode *)names->pdata[0])->text)) {
            fx_node_error(name, network->diagnostics, "'%s' is listed twice", part->name);
        } else if (part) {
            add_once(parts, part);
        }
    }
    return parts;
}

static gboolean read_bound(FxNetwork *network, const char *text, const FxNode *where, gint64 min,
                           gint64 max, gint64 *bound) {
    FxNode node = *where;
    node.kind = FX_NODE_STRING;
    node.text = (char *)text;
    gint64 value = *bound;
    if (*text &&
        !fx_params_integer(network->params, &node, 0, G_MAXINT32, &value, network->diagnostics)) {
        return FALSE;
    }
    *bound = value;
    return value >= min && value <= max;
}

gboolean fx_find_range(FxNetwork *network, const char *text, const FxNode *where, guint32 *first,
                       guint32 *size) {
    if (!*text) {
        return TRUE;
    }
    if (*text != '[' || !g_str_has_suffix(text, "]")) {
        fx_node_error(where, network->diagnostics, "'%s' is not a range such as [3] or [0:4]",
                      text);
        return FALSE;
    }
    g_autofree char *inside = g_strndup(text + 1, strlen(text) - 2);
    char *colon = strchr(inside, ':');
    if (colon) {
        *colon = '\0';
    }
    const guint problems = fx_diagnostics_count(network->diagnostics);
    gint64 low = colon ? 0 : -1;
    gboolean fits = read_bound(network, inside, where, 0, (gint64)*size - 1, &low);
    gint64 high = colon ? *size : low + 1;
    fits = fits && (!colon || read_bound(network, colon + 1, where, low + 1, *size, &high));
    if (fits) {
        *first += (guint32)low;
        *size = (guint32)(high - low);
    } else if (problems == fx_diagnostics_count(network->diagnostics)) {
        fx_node_error(where, network->diagnostics,
                      "the range %s is empty or does not fit %u values, which count from 0", text,
                      *size);
    }
    return fits;
}

FxSnapshot *fx_find_snapshot(FxNetwork *network, const char *name) {
    FxSnapshot *snapshot = g_hash_table_lookup(network->snapshots, name);
    if (!snapshot) {
        snapshot = fx_network_alloc(network, FxSnapshot, 1);
        snapshot->name = fx_network_own(network, g_strdup(name), g_free);
        snapshot->copies = fx_network_array(network, sizeof(FxCopy));
        g_hash_table_insert(network->snapshots, snapshot->name, snapshot);
    }
    return snapshot;
}

static void note_use(FxNetwork *network, FxUse use) {
    FxUse *kept = fx_network_alloc(network, FxUse, 1);
    *kept = use;
    g_ptr_array_add(network->uses, kept);
}

void fx_note_uses(FxNetwork *network, const GPtrArray *uses) {
    g_ptr_array_extend(network->uses, (GPtrArray *)uses, NULL, NULL);
}

/* Only vectors that something reads are ever copied. */
static void read_from_snapshot(FxNetwork *network, const char *phase, const char *variable,
                               const FxNode *where, FxVector *vector) {
    FxSnapshot *snapshot = fx_find_snapshot(network, phase);
    note_use(network, (FxUse){.snapshot = snapshot, .where = where});
    if (!snapshot->first_use && !network->binding_rule) {
        snapshot->first_use = where;
    }
    for (guint i = 0; i < snapshot->copies->len; i++) {
        const FxCopy *copy = &g_array_index(snapshot->copies, FxCopy, i);
        if (copy->from == vector->values && copy->bytes == vector->size * sizeof(float)) {
            vector->values = copy->to;
            return;
        }
    }
    const guint64 bytes = fx_network_bytes(network) + vector->size * sizeof(float);
    if (!network->rehearsing && fx_network_fits(network, where, bytes)) {
        g_autofree char *name = g_strdup_printf("%s@%s", variable, phase);
        FxBlock *block =
            fx_part_add_block(vector->part, network, name, vector->size, FX_MEMORY, NULL);
        const FxCopy copy = {vector->values, block->data, vector->size * sizeof(float)};
        g_array_append_val(snapshot->copies, copy);
        vector->values = block->data;
    }
}

static gboolean find_variable(FxNetwork *network, FxPart *part, const char *name,
                              const FxNode *where, FxVector *vector) {
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    vector->part = part;
    if (part->kind == FX_REGION) {
        const FxRegion *region = (FxRegion *)part;
        vector->values = region->context.activity;
        vector->size = region->context.size;
        if (g_str_equal(name, "activity")) {
            return TRUE;
        }
        g_ptr_array_add(known, "activity");
    }
    for (guint i = 0; i < part->components->len; i++) {
        if (fx_component_variable(part->components->pdata[i], name, vector, known)) {
            return TRUE;
        }
    }
    g_autofree char *what = g_strdup_printf("variable of '%s',", part->name);
    report_unknown(network, where, what, name, known);
    return FALSE;
}

static gboolean find_item(FxNetwork *network, const Reference *reference, const FxNode *where,
                          FxVector *vector) {
    if (!reference->variable || reference->phase || !network->outside.item) {
        fx_node_error(where, network->diagnostics,
                      "a column of the present row is written item.NAME, and cannot be a sender");
        return FALSE;
    }
    FxItem *item = network->outside.item(network->outside.user, reference->variable, where);
    if (item) {
        note_use(network, (FxUse){.item = item, .where = where});
        *vector = (FxVector){item->values, item->size, NULL};
    }
    return item != NULL;
}

static gboolean find_in_part(FxNetwork *network, const Reference *reference, const FxNode *where,
                             const FxVector *implied, FxVector *vector) {
    const gboolean is_implied = implied && !*reference->owner;
    FxPart *part = is_implied ? implied->part : fx_find_part(network, reference->owner, 0, where);
    const char *variable = reference->variable ? reference->variable : "activity";
    if (!part || !find_variable(network, part, variable, where, vector)) {
        return FALSE;
    }
    /* A projection may use part of a region, and then so do the inputs of its rule. */
    guint32 first = 0;
    guint32 size = vector->size;
    if (is_implied && size == ((FxRegion *)part)->context.size) {
        first = (guint32)(implied->values - ((FxRegion *)part)->context.activity);
        size = implied->size;
    }
    if (reference->phase) {
        read_from_snapshot(network, reference->phase, variable, where, vector);
    }
    vector->values += first;
    vector->size = size;
    return TRUE;
}

gboolean fx_find_vector(FxNetwork *network, const char *text, const FxNode *where,
                        const FxVector *implied, FxVector *vector) {
    g_auto(Reference) reference = {0};
    if (!parse_reference(text, &reference)) {
        fx_node_error(where, network->diagnostics,
                      "'%s' is not a vector, which is written region.variable@phase[0:4] or "
                      "item.column",
                      text);
        return FALSE;
    }
    const gboolean found = g_str_equal(reference.owner, "item")
                               ? find_item(network, &reference, where, vector)
                               : find_in_part(network, &reference, where, implied, vector);
    guint32 first = 0;
    if (!found || !fx_find_range(network, reference.range, where, &first, &vector->size)) {
        return FALSE;
    }
    vector->values += first;
    return TRUE;
}

static gboolean resolve(void *user, const char *name, const FxNode *where, FxOperand *operand) {
    FxNetwork *network = user;
    const FxBlock *signal = g_hash_table_lookup(network->signals->by_name, name);
    if (signal) {
        operand->real = signal->data;
        return TRUE;
    }
    if (fx_params_lookup(network->params, name, &operand->constant) ||
        (network->outside.operand &&
         network->outside.operand(network->outside.user, name, operand))) {
        return TRUE;
    }
    if (fx_names_vector(network, name)) {
        FxVector vector;
        if (!fx_find_vector(network, name, where, NULL, &vector)) {
            return FALSE;
        }
        operand->single = vector.values;
        if (vector.size != 1) {
            fx_node_error(where, network->diagnostics,
                          "'%s' has %u values, and an expression needs one: pick it as %s[0], or "
                          "use a measure",
                          name, vector.size, name);
        }
        return vector.size == 1;
    }
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    static const char *const sections[] = {"params", "signals", "regions", "measures"};
    for (guint i = 0; i < G_N_ELEMENTS(sections); i++) {
        add_group_names(known, network, sections[i]);
    }
    if (network->outside.list_operands) {
        network->outside.list_operands(network->outside.user, known);
    }
    g_autofree char *as_column = g_strconcat("item.", name, NULL);
    if (g_ptr_array_find_with_equal_func(known, as_column, g_str_equal, NULL)) {
        fx_node_error(where, network->diagnostics, "the column '%s' is written %s", name,
                      as_column);
    } else {
        report_unknown(network, where, "name", name, known);
    }
    return FALSE;
}

static fx_random *stream(void *user, const FxNode *where) {
    const FxNetwork *network = user;
    g_autofree char *path = fx_node_path(where);
    g_autofree char *name = g_strconcat(network->stream_name, path, NULL);
    return fx_state_stream(network->streams, name);
}

FxValue fx_compile_value(FxNetwork *network, const FxNode *node, double absent) {
    const FxScope scope = {resolve, stream, network};
    g_autoptr(FxExpr) expr = node ? fx_expr_compile(node, &scope, network->diagnostics) : NULL;
    if (!expr || fx_expr_is_constant(expr)) {
        return (FxValue){NULL, expr ? fx_expr_value(expr) : absent};
    }
    return (FxValue){fx_network_own(network, g_steal_pointer(&expr), (GDestroyNotify)fx_expr_free),
                     0};
}

FxBlock *fx_find_signal(FxNetwork *network, const char *name, const FxNode *where) {
    FxBlock *signal = g_hash_table_lookup(network->signals->by_name, name);
    if (!signal) {
        g_autofree const char **known = fx_group_names(fx_node_get(network->config, "signals"));
        fx_node_unknown(where, network->diagnostics, "signal", name, known);
    }
    return signal;
}
