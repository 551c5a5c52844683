/* Memory that shows when a plugin oversteps it: a pattern on both sides, then unmapped pages. */
#pragma once

#include <glib.h>

typedef enum {
    BLOCK_STATE,   /* what a checkpoint holds */
    BLOCK_OUTPUT,  /* a result of one call */
    BLOCK_INPUT,   /* the plugin may only read it */
    BLOCK_SCRATCH, /* means nothing between calls */
    BLOCK_PRIVATE
} BlockUse;

typedef struct {
    char *name;
    BlockUse use;
    gboolean raw; /* bytes, where others hold floats */
    void *data;   /* aligned to 64 bytes */
    size_t size;  /* in bytes */
    guint64 seal; /* the hash of an input, as the host left it */
    char *pages;
    size_t room;
} Block;

/* Zeroed. */
Block *block_new(const char *name, BlockUse use, size_t size);
void block_free(Block *block);
/* Keeps the contents and zeroes the rest. The data moves. */
void block_resize(Block *block, size_t size);
/* Sets the floats from `first` on. */
void block_fill(const Block *block, size_t first, float value);

guint64 hash_bytes(guint64 hash, const void *bytes, size_t size);
void block_seal(Block *block);

/* These fail the check. */
void block_check_bounds(const Block *block);
void block_check_finite(const Block *block);

/* The block whose unmapped pages hold an address, or NULL. */
const Block *block_around(const void *address);
