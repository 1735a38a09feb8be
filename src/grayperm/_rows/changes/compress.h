/* Logs the steps between rows of bytes, a group of entries at a time. */
#ifndef GRAYPERM_COMPRESS_H
#define GRAYPERM_COMPRESS_H

#include "portable.h"
#include "vector.h"

#define GP_MASKS 256 /* masks computed before any is used, so that no load waits for a store */

/* For each half of a group and each mask, the positions that the mask selects, from byte 8 on. All
 * other bytes are GP_NOTHING. */
typedef uint8_t gp_selections[2][256][2 * GP_GROUP];

typedef struct {
    int16_t *positions;
    uint8_t *values;
    int64_t *ends; /* the end of each step; NULL if the steps are padded to `longest` */
    int longest;
} gp_steps;

#ifdef GP_BYTES
GP_INLINE void gp_store_entries(gp_steps to, size_t entry, gp_vector places, gp_vector values) {
    gp_store_group((uint8_t *)(to.positions + entry), gp_zip_first(places, gp_splat(0)));
    if (to.longest > 8)
        gp_store_group((uint8_t *)(to.positions + entry + 8), gp_zip_last(places, gp_splat(0)));
    gp_store_group(to.values + entry, values);
}

/* Store the entries of a group that a mask selects, padded with copies of the last. */
GP_INLINE void gp_store_selected(gp_steps to, size_t entry, gp_selections selections,
                                 const uint8_t *row, int at, unsigned mask) {
    const int last = gp_highest_bit(mask | 1), in_first_half = gp_count_bits_at_once(mask & 0xFF);
    const gp_vector both = gp_and(gp_load_group(selections[0][mask & 0xFF] + 8),
                                  gp_load_group(selections[1][mask >> 8] + 8 - in_first_half));
    const gp_vector index = gp_choose(gp_equal(both, gp_splat(GP_NOTHING)), gp_splat(last), both);
    gp_store_entries(to, entry, gp_add(index, gp_splat(at)), gp_pick(gp_load_group(row + at), index));
    for (int more = GP_GROUP; !to.ends && more < to.longest; more += GP_GROUP)
        gp_store_entries(to, entry + more, gp_splat(at + last), gp_splat(row[at + last]));
}

GP_INLINE size_t gp_compress_rows(gp_steps to, gp_selections selections, const uint8_t *rows,
                                  int length, size_t steps, int groups) {
    const unsigned last_bits = 0xFFFFu >> (GP_GROUP * groups - length);
    const int64_t before = to.ends ? to.ends[-1] : 0;
    size_t entry = 0, starts[GP_MASKS];
    unsigned masks[GP_MASKS];
    for (size_t first = 0, end; first < steps; first = end) {
        end = first + GP_MASKS / groups < steps ? first + GP_MASKS / groups : steps;
        for (size_t step = first, j = 0; step < end; step++) {
            const uint8_t *row = rows + step * length;
            const size_t most = entry + (size_t)to.longest;
            for (int group = 0; group < groups; group++, j++, row += GP_GROUP) {
                masks[j] = gp_differing(row, row + length) & (group < groups - 1 ? ~0u : last_bits);
                starts[j] = entry;
                entry += (size_t)gp_count_bits_at_once(masks[j]);
            }
            if (!to.ends || entry > most) entry = most;
            if (to.ends) to.ends[step] = before + (int64_t)entry;
        }
        for (size_t step = first, j = 0; step < end; step++)
            for (int group = 0; group < groups; group++, j++)
                if (groups == 1 || masks[j])
                    gp_store_selected(to, starts[j], selections, rows + (step + 1) * length,
                                      GP_GROUP * group, masks[j]);
    }
    return entry;
}

/* Log the steps, and return the number of entries. A step may write 2 * (length + GP_GROUP)
 * entries, and reads up to a group past its row. */
static inline GP_TARGET size_t gp_compress(gp_steps to, gp_selections selections,
                                           const uint8_t *rows, int length, size_t steps) {
    const int groups = (length + GP_GROUP - 1) / GP_GROUP;
    /* These branches let the compiler specialise the loop. */
    if (groups == 1 && to.longest <= 8)
        return gp_compress_rows(to, selections, rows, length, steps, 1);
    if (groups == 1 && to.longest <= GP_GROUP)
        return gp_compress_rows(to, selections, rows, length, steps, 1);
    return gp_compress_rows(to, selections, rows, length, steps, groups);
}
#else
static inline size_t gp_compress(gp_steps to, gp_selections selections, const uint8_t *rows,
                                 int length, size_t steps) {
    (void)to, (void)selections, (void)rows, (void)length, (void)steps;
    return 0;
}
#endif

#endif
