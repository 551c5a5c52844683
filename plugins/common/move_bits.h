/* Disturbs a binary pattern without changing how many of its units are on. */
#pragma once

#include <fornix/task.h>

/* Turns off `moves` units that are on, and turns on as many that were off; each takes the value of
 * one that left. `room` holds `size` numbers. Returns 0 if there are too few of either kind. */
static inline int fx_move_bits(const fx_task *task, float *pattern, uint32_t size, uint32_t moves,
                               uint32_t *room) {
    uint32_t on = 0;
    uint32_t off = 0;
    for (uint32_t j = 0; j < size; j++) {
        room[pattern[j] != 0 ? on++ : size - ++off] = j;
    }
    if (moves > on || moves > off) {
        return 0;
    }
    uint32_t *gaps = room + on;
    for (uint32_t m = 0; m < moves; m++) {
        const uint32_t from = task->host->below(task->random, on);
        const uint32_t to = task->host->below(task->random, off);
        pattern[gaps[to]] = pattern[room[from]];
        pattern[room[from]] = 0;
        room[from] = room[--on];
        gaps[to] = gaps[--off];
    }
    return 1;
}
