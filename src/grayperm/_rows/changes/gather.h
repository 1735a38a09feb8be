/* items[i] = table[index[i]], a vector at a time, for items of one or two bytes. */
#ifndef GRAYPERM_GATHER_H
#define GRAYPERM_GATHER_H

#include "vector.h"

#define GP_MOST_GROUPS 7

#ifdef GP_BYTES
GP_INLINE void gp_gather_from(uint8_t *items, int item_bytes, const uint16_t *table, int groups,
                              const uint8_t *index, size_t count) {
    uint8_t low_bytes[GP_MOST_GROUPS * GP_GROUP], high_bytes[GP_MOST_GROUPS * GP_GROUP];
    gp_vector low[GP_MOST_GROUPS], high[GP_MOST_GROUPS];
    const size_t at_once = GP_BYTES / (size_t)item_bytes, last = count - at_once;
    for (int j = 0; j < groups * GP_GROUP; j++) {
        low_bytes[j] = (uint8_t)table[j];
        high_bytes[j] = (uint8_t)(table[j] >> 8);
    }
    gp_load_groups(low, low_bytes, groups);
    gp_load_groups(high, high_bytes, groups);
    /* The last vector overlaps the one before it, so that nothing past the end is written. */
    for (size_t next = 0; next < count; next += at_once) {
        const size_t at = next < last ? next : last;
        if (item_bytes == 1) {
            gp_store(items + at, gp_look_up(low, groups, gp_load(index + at)));
        } else {
            const gp_vector some = gp_load_apart(index + at, GP_GROUP / 2);
            gp_store(items + 2 * at,
                     gp_zip_first(gp_look_up(low, groups, some), gp_look_up(high, groups, some)));
        }
    }
}

/* The table is read in whole groups, and the index up to a group past its end. If the items are too
 * few or too wide, write nothing and return 0. */
static inline GP_TARGET int gp_gather(uint8_t *items, int item_bytes, const uint16_t *table,
                                      int size, const uint8_t *index, size_t count) {
    const int groups = (size + GP_GROUP - 1) / GP_GROUP;
    if (item_bytes > 2 || count < GP_BYTES) return 0;
    if (groups == 1 && item_bytes == 1) gp_gather_from(items, 1, table, 1, index, count);
    else if (groups == 1) gp_gather_from(items, 2, table, 1, index, count);
    else gp_gather_from(items, item_bytes, table, groups, index, count);
    return 1;
}
#else
static inline int gp_gather(uint8_t *items, int item_bytes, const uint16_t *table, int size,
                            const uint8_t *index, size_t count) {
    (void)items, (void)item_bytes, (void)table, (void)size, (void)index, (void)count;
    return 0;
}
#endif

#endif
