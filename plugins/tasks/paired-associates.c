/* Lists of word pairs for interference experiments: AB, AC and so on, then one list of lures.
 *
 * Pair k has the same first word in every list but the lures. Each list has a prototype of its
 * context, and each pair has its own disturbed copies of that. The columns are `first`, `second`,
 * `blank` (an empty word), `context`, `list` and `pair`; the last two count from 0. */
#include "../common/move_bits.h"

#include <string.h>

enum { ATTEMPTS = 10000 };

typedef struct {
    int32_t pairs, lists, lures, size, active, overlap, contexts, moves;
    uint32_t *room;
    float *prototypes;
} Pairs;

static const fx_field fields[] = {
    FX_INTEGER(Pairs, pairs, 10, 1, 1e6, "pairs in a list"),
    FX_INTEGER(Pairs, lists, 2, 1, 1000, "lists that share their first words"),
    FX_FLAG(Pairs, lures, 1, "adds a last list with words of its own"),
    FX_INTEGER(Pairs, size, 49, 1, 1e6, "units in a word"),
    FX_INTEGER(Pairs, active, 10, 1, 1e6, "of which this many are 1"),
    FX_INTEGER(Pairs, overlap, 5, 0, 1e6, "most active units that two words of a kind may share"),
    FX_INTEGER(Pairs, contexts, 4, 1, 1000, "context words of a pair"),
    FX_INTEGER(Pairs, moves, 3, 0, 1e6, "active units moved to make each from the prototype"),
    FX_VARIABLE(Pairs, room, FX_ANY, FX_SCRATCH | FX_BYTES, 0, "room for choosing units"),
    FX_VARIABLE(Pairs, prototypes, FX_ANY, FX_SCRATCH, 0, "each list's context"),
};

/* Whether the word in `room` is too like one of the first `count` words. */
static int clashes(const Pairs *self, const float *words, size_t count) {
    for (size_t w = 0; w < count; w++) {
        int32_t shared = 0;
        for (int32_t k = 0; k < self->active; k++) {
            shared += words[w * (size_t)self->size + self->room[k]] != 0;
        }
        if (shared > self->overlap) {
            return 1;
        }
    }
    return 0;
}

static int draw_vocabulary(Pairs *self, const fx_task *task, float *words, size_t count) {
    memset(words, 0, count * (size_t)self->size * sizeof(float));
    for (size_t w = 0; w < count; w++) {
        int attempts = 0;
        do {
            if (attempts++ == ATTEMPTS) {
                task->host->fail(self,
                                 "found only %zu of %zu words that share at most %d units; raise "
                                 "'size' or 'overlap'",
                                 w, count, self->overlap);
                return 0;
            }
            task->host->choose(task->random, (uint32_t)self->size, (uint32_t)self->active,
                               self->room);
        } while (clashes(self, words, w));
        for (int32_t k = 0; k < self->active; k++) {
            words[w * (size_t)self->size + self->room[k]] = 1;
        }
    }
    return 1;
}

static int draw_words(Pairs *self, const fx_task *task, uint32_t lists) {
    const uint32_t pairs = (uint32_t)self->pairs;
    const uint32_t size = (uint32_t)self->size;
    const size_t stride = (size_t)pairs * size;
    float *first = task->add_column(task, "first", lists * pairs, size);
    float *second = task->add_column(task, "second", lists * pairs, size);
    int good = first && second && task->add_column(task, "blank", lists * pairs, size);
    for (size_t list = 0; good && list < lists; list++) {
        if (list == 0 || list == (size_t)self->lists) {
            good = draw_vocabulary(self, task, first + list * stride, pairs);
        } else {
            memcpy(first + list * stride, first, stride * sizeof(float));
        }
        good = good && draw_vocabulary(self, task, second + list * stride, pairs);
    }
    return good;
}

static void draw_contexts(Pairs *self, const fx_task *task, uint32_t lists) {
    const uint32_t pairs = (uint32_t)self->pairs;
    const uint32_t size = (uint32_t)self->size;
    float *word = task->add_column(task, "context", lists * pairs, size * (uint32_t)self->contexts);
    float *list = task->add_column(task, "list", lists * pairs, 1);
    float *pair = task->add_column(task, "pair", lists * pairs, 1);
    if (!word || !list || !pair || !draw_vocabulary(self, task, self->prototypes, lists)) {
        return;
    }
    for (uint32_t row = 0; row < lists * pairs; row++) {
        const size_t number = row / pairs;
        list[row] = (float)number;
        pair[row] = (float)(row % pairs);
        for (int32_t c = 0; c < self->contexts; c++, word += size) {
            memcpy(word, self->prototypes + number * size, size * sizeof(float));
            fx_move_bits(task, word, size, (uint32_t)self->moves, self->room);
        }
    }
}

static void make(void *instance, const fx_task *task) {
    Pairs *self = instance;
    const fx_host *host = task->host;
    const uint32_t lists = (uint32_t)(self->lists + self->lures);
    if (self->active > self->size) {
        host->fail(self, "'active' is %d, but a word has only %d units", self->active, self->size);
    } else if (self->moves > self->active || self->moves > self->size - self->active) {
        host->fail(self, "'moves' is %d, but a word has %d units on and %d off", self->moves,
                   self->active, self->size - self->active);
    } else if (host->resize(self, (void *)&self->room, (size_t)self->size * sizeof(uint32_t)) &&
               host->resize(self, (void *)&self->prototypes, (size_t)self->size * lists) &&
               draw_words(self, task, lists)) {
        draw_contexts(self, task, lists);
    }
}

static const fx_task_methods methods = {.make = make};

FX_PLUGIN(FX_TASK, "paired-associates", "AB, AC and lure lists of word pairs in context", Pairs,
          fields, methods);
