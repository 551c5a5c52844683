/* k-winners-take-all, for any region: the k units with the most drive in each pool become 1.
 *
 * A plugin declares a `void *` member with FX_WINNERS_ROOM, calls fx_winners_setup from `setup`
 * and fx_winners_pick from `update`. Lesioned units never win, and neither does a NaN. */
#pragma once

#include <float.h>
#include <fornix/numeric.h>
#include <fornix/region.h>

enum fx_winners_mode {
    FX_WINNERS_EXACT, /* ties for the last places are drawn by lot */
    FX_WINNERS_LOOSE, /* k are drawn by lot from all that reach the drive of number k + 1 */
    FX_WINNERS_FIRST  /* ties go to the lowest unit */
};

#define FX_WINNERS_MODES "exact|loose|first"
#define FX_WINNERS_HELP                                                                            \
    "exact draws lots for ties; loose draws k of the best k + 1 and their ties; first gives ties " \
    "to the lowest unit"
#define FX_WINNERS_ROOM(type, member)                                                              \
    FX_VARIABLE(type, member, FX_ANY, FX_SCRATCH | FX_BYTES, 0, "room for picking winners")

enum { FX_WINNERS_LANES = 16, FX_WINNERS_FEW = 64 };

static inline size_t fx_winners_stride(const fx_region *region) {
    const size_t units = region->size / region->pools;
    return (units / FX_WINNERS_FEW + 1) * FX_WINNERS_FEW;
}

/* `room` is the address of the member. */
static inline void fx_winners_setup(void *self, const fx_region *region, void *room, int32_t k) {
    const uint32_t units = region->size / region->pools;
    if ((uint32_t)k > units) {
        region->host->fail(self, "k is %d, but %s has only %u units", k,
                           region->pools > 1 ? "a pool" : "the region", units);
        return;
    }
    region->host->resize(self, room, 3 * fx_winners_stride(region) * sizeof(float));
}

/* The floats in rising order, as the unsigned integers in rising order. */
FX_INLINE float fx_winners_float(uint32_t place) {
    const uint32_t bits = place >> 31 ? place & 0x7FFFFFFFU : ~place;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Sets *level to the value at `rank`, from 1 for the largest. The ways of finding it only count,
 * which vectorises and leaves no branch to mispredict. `values` has room for FX_WINNERS_FEW. */
FX_KERNEL(fx_winners_level, (float *values, uint32_t count, uint32_t rank, float *level),
          (values, count, rank, level)) {
    if (count <= FX_WINNERS_FEW) {
        int32_t above[FX_WINNERS_FEW] = {0};
        for (uint32_t i = count; i < FX_WINNERS_FEW; i++) {
            values[i] = HUGE_VALF;
        }
        for (uint32_t i = 0; i < count; i++) {
            for (uint32_t j = 0; j < FX_WINNERS_FEW; j++) {
                above[j] += values[i] > values[j];
            }
        }
        float lowest = HUGE_VALF;
        for (uint32_t j = 0; j < count; j++) {
            const float value = above[j] < (int32_t)rank ? values[j] : HUGE_VALF;
            lowest = value < lowest ? value : lowest;
        }
        *level = lowest;
        return;
    }
    uint32_t place = 0;
    for (uint32_t bit = 1U << 31; bit; bit >>= 1) {
        const float trial = fx_winners_float(place | bit);
        uint32_t below = 0;
        for (uint32_t i = 0; i < count; i++) {
            below += values[i] < trial;
        }
        /* Places beyond either infinity stand for NaN. */
        const int too_high = isnan(trial) ? place >> 31 != 0 : count - below < rank;
        place |= too_high ? 0 : bit;
    }
    *level = fx_winners_float(place);
}

/* Deals the units out to `groups` groups, and finds the best drive in each. */
FX_KERNEL(fx_winners_peaks,
          (const float *restrict drive, uint32_t units, float *restrict peaks, uint32_t groups),
          (drive, units, peaks, groups)) {
    for (uint32_t g = 0; g < groups; g++) {
        peaks[g] = -FLT_MAX;
    }
    for (size_t first = 0; first < units; first += groups) {
        const size_t count = units - first < groups ? units - first : groups;
        for (size_t g = 0; g < count; g++) {
            peaks[g] = drive[first + g] > peaks[g] ? drive[first + g] : peaks[g];
        }
    }
}

FX_KERNEL(fx_winners_mark,
          (const float *restrict drive, uint32_t units, float level, float *restrict marks),
          (drive, units, level, marks)) {
    for (uint32_t j = 0; j < units; j++) {
        marks[j] = drive[j] >= level ? 1.0F : 0.0F;
    }
}

/* At least `rank` units reach the peak at that rank, and few more do, so only those are ranked.
 * Marks them in `out`, lists them and returns how many there are. */
static inline uint32_t fx_winners_shortlist(const fx_host *host, const float *drive, uint32_t units,
                                            uint32_t rank, float *values, uint32_t *list,
                                            float *out) {
    const uint64_t groups = (2 * (uint64_t)rank / FX_WINNERS_FEW + 1) * FX_WINNERS_FEW;
    float level = -FLT_MAX;
    if (groups < units) {
        fx_winners_peaks(host, drive, units, values, (uint32_t)groups);
        fx_winners_level(host, values, (uint32_t)groups, rank, &level);
    }
    fx_winners_mark(host, drive, units, level, out);
    return host->nonzero(out, units, list);
}

static inline void fx_winners_best(const float *drive, uint32_t units, float *out) {
    uint32_t best = units;
    float most = -HUGE_VALF;
    for (uint32_t j = 0; j < units; j++) {
        best = drive[j] > most ? j : best;
        most = drive[j] > most ? drive[j] : most;
    }
    memset(out, 0, units * sizeof *out);
    if (best < units) {
        out[best] = 1;
    }
}

static inline void fx_winners_in_pool(const fx_region *region, void *room, const float *drive,
                                      uint32_t k, int32_t mode, float *out) {
    const fx_host *host = region->host;
    if (k == 1 && mode == FX_WINNERS_FIRST) {
        fx_winners_best(drive, region->size / region->pools, out);
        return;
    }
    const uint32_t rank = mode == FX_WINNERS_LOOSE ? k + 1 : k;
    float *values = room;
    uint32_t *list = (uint32_t *)room + fx_winners_stride(region);
    const uint32_t listed =
        fx_winners_shortlist(host, drive, region->size / region->pools, rank, values, list, out);
    if (listed <= k) {
        return;
    }
    for (uint32_t i = 0; i < listed; i++) {
        values[i] = drive[list[i]];
    }
    float level;
    fx_winners_level(host, values, listed, rank, &level);

    uint32_t places = k;
    uint32_t rivals = 0;
    for (uint32_t i = 0; i < listed; i++) {
        const uint32_t unit = list[i];
        const uint32_t sure = (mode != FX_WINNERS_LOOSE) & (values[i] > level);
        out[unit] = (float)sure;
        places -= sure;
        list[rivals] = unit;
        rivals += !sure & (values[i] >= level);
    }
    uint32_t *lots = room;
    const int by_lot = mode != FX_WINNERS_FIRST && rivals > places;
    if (by_lot) {
        host->choose(region->random, rivals, places, lots);
    }
    for (uint32_t i = 0; i < places; i++) {
        out[list[by_lot ? lots[i] : i]] = 1;
    }
}

/* Sets the region's activity to 1 for the winners and 0 for the rest. `drive` is another array. */
static inline void fx_winners_pick(const fx_region *region, void *room, const float *drive,
                                   int32_t k, int32_t mode) {
    const uint32_t units = region->size / region->pools;
    if (k == 0) {
        memset(region->activity, 0, region->size * sizeof(float));
        return;
    }
    for (uint32_t first = 0; first < region->size; first += units) {
        const float *pool = drive + first;
        if (region->alive) {
            float *living = (float *)room + 2 * fx_winners_stride(region);
            for (uint32_t j = 0; j < units; j++) {
                living[j] = region->alive[first + j] != 0 ? pool[j] : -HUGE_VALF;
            }
            pool = living;
        }
        fx_winners_in_pool(region, room, pool, (uint32_t)k, mode, region->activity + first);
    }
}
