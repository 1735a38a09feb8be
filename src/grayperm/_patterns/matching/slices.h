/* Pattern tests in bit slices. A word has one bit for each row of a group, so one AND takes a step
 * for them all. slices_path.h has the search. It is compiled twice: for vectors, and for the plain
 * words of 64 bits that are defined here. */
#ifndef GRAYPERM_SLICES_H
#define GRAYPERM_SLICES_H

#include <string.h>

#include "placing.h"
#include "vector.h"

#define GP_BATCH 64       /* the rows of a batch, as in columns.pxd */
#define GP_WORD_BYTES 32  /* the most bytes in a word */
#define GP_PLANES 32      /* the bits of a count */
#define GP_PENDING 512    /* occurrences wait as words until there are this many */
#define GP_MOST_COLUMNS 255

typedef struct gp_slicing {
    int n;
    int reach;       /* no two entries that are further apart are compared */
    int looks_back;  /* some box compares an entry with one to its left */
    int planes;      /* the bits of a count, or 0 if one occurrence is enough */
    uint8_t *table;  /* word i * n + j has the rows whose entry j is above their entry i */
    double work, next_review;
    int (*gives_up)(struct gp_slicing *);  /* asked whenever the work passes next_review */
    int has_given_up;

    const gp_entry *entries;
    const gp_box *boxes;
    int k;
    int places[GP_MOST_COLUMNS + 2];
    const uint8_t *lines[GP_MOST_COLUMNS + 2]; /* each placed entry's line of the table */
    uint8_t open[GP_WORD_BYTES];               /* the rows in which nothing is found yet */
    int waiting;
    uint8_t pending[(GP_PENDING + GP_MOST_COLUMNS + 1) * GP_WORD_BYTES];
    uint8_t counts[GP_PLANES * GP_WORD_BYTES]; /* word b has bit b of each row's count */
} gp_slicing;

#define GP_ONES UINT64_C(0x0101010101010101)
static inline uint64_t gp_plain_load(const uint8_t *from) {
    uint64_t word;
    memcpy(&word, from, 8);
    return word;
}
static inline void gp_plain_store(uint8_t *to, uint64_t word) { memcpy(to, &word, 8); }
static inline uint64_t gp_plain_splat(int byte) { return GP_ONES * (uint8_t)byte; }
static inline uint64_t gp_plain_and(uint64_t a, uint64_t b) { return a & b; }
static inline uint64_t gp_plain_or(uint64_t a, uint64_t b) { return a | b; }
static inline uint64_t gp_plain_xor(uint64_t a, uint64_t b) { return a ^ b; }
static inline uint64_t gp_plain_unless(uint64_t mask, uint64_t b) { return ~mask & b; }
static inline int gp_plain_any(uint64_t word) { return word != 0; }
/* Compare each byte: by its top bit, or if those are equal by subtracting the other seven. */
static inline uint64_t gp_plain_at_least(uint64_t a, uint64_t b) {
    const uint64_t tops = GP_ONES << 7, rest = (a | tops) - (b & ~tops);
    return ((((a & ~b) | (rest & ~(a ^ b))) & tops) >> 7) * 0xFF;
}

#define GP_WORD uint64_t
#define GP_ON(name) gp_plain_##name
#define GP_STEP static inline
#define GP_CALL static inline
#include "slices_path.h"

#ifdef GP_BYTES
#define GP_WORD gp_vector
#define GP_ON(name) gp_##name
#define GP_STEP GP_INLINE
#define GP_CALL static inline GP_TARGET
#include "slices_path.h"
#define GP_GROUP_ROWS (8 * GP_BYTES)
#else /* never called */
#define GP_GROUP_ROWS GP_BATCH
#define gp_search_group gp_plain_search_group
#endif

#endif
