/* The vector path of encoder.pyx. It makes the output one aligned cache line at a time, whatever
 * the length of a row, so that each byte goes from a register to memory, once.
 *
 * Byte b of a row is fixed[b] ^ values[line[source[b]]], where the line is the row's in a table.
 * values[0] is 0, and a source of GP_NOTHING stands for it. */
#ifndef GRAYPERM_SHUFFLE_H
#define GRAYPERM_SHUFFLE_H

#include <string.h>

#include "shuffle_types.h"
#include "vector.h"

#ifdef GP_BYTES

#define GP_LINE_VECTORS (GP_CACHE_LINE / GP_BYTES)

/* The sizes that the loops depend on. Where these are constants, the loops are unrolled. */
typedef struct {
    int row_bytes;
    int width;
    int groups;  /* groups of 16 values */
    int windows; /* consecutive groups of the table that one vector needs */
} gp_sizes;

/* Where a vector of the output starts: its byte within a row, and the offset of that row's line in
 * the table. */
typedef struct {
    int byte;
    int line;
} gp_place;

/* How to make one vector of the output. All but the offset depends only on place.byte. */
typedef struct {
    gp_vector fixed;
    gp_vector indices[GP_GROUP]; /* for each window */
    ptrdiff_t offset;            /* where the first window starts in the table */
} gp_picks;

GP_INLINE gp_place gp_place_at(gp_sizes sizes, int offset) {
    gp_place place;
    place.byte = offset % sizes.row_bytes;
    place.line = offset / sizes.row_bytes * sizes.width;
    return place;
}

GP_INLINE gp_place gp_advance(gp_sizes sizes, gp_place place, gp_place distance) {
    const int wraps = -(place.byte + distance.byte >= sizes.row_bytes);
    place.byte += distance.byte - (wraps & sizes.row_bytes);
    place.line += distance.line + (wraps & sizes.width);
    return place;
}

GP_INLINE void gp_find_picks(gp_picks *picks, const gp_shuffle *shuffle, gp_sizes sizes,
                               gp_place place) {
    const gp_vector source = gp_load(shuffle->source + place.byte);
    /* Ascending sources are consecutive, so the windows need only start at the first. */
    const int least = shuffle->spacing ? gp_least(source) : 0;
    const int first = least < sizes.width ? least : sizes.width;
    const gp_vector from_first = gp_subtract(source, gp_splat(first));
    picks->fixed = gp_load(shuffle->fixed + place.byte);
    picks->offset = place.line + first;
    for (int window = 0; window < sizes.windows; window++)
        picks->indices[window] = gp_within(window * GP_GROUP, from_first);
}

GP_INLINE gp_vector gp_pick_vector(const gp_picks *picks, const uint8_t *table,
                                     const gp_vector *values, gp_sizes sizes) {
    const uint8_t *windows = table + picks->offset;
    gp_vector movers = gp_splat(0);
    for (int window = 0; window < sizes.windows; window++)
        movers = gp_xor(movers, gp_pick(gp_load_group(windows + window * GP_GROUP),
                                      picks->indices[window]));
    return gp_xor(picks->fixed, gp_look_up(values, sizes.groups, movers));
}

GP_INLINE void gp_put(uint8_t *to, gp_vector bytes, int streaming) {
    if (streaming) gp_store_uncached(to, bytes);
    else gp_store(to, bytes);
}

/* Write cache lines, from an offset into the block's output.
 *
 * After a period of at most 64 rows, the cache lines align with the rows in the same way again. So
 * we take a few periods at a time, and write the same line of every period while its indices stay
 * in registers. The processor cannot predict that order. So we prefetch the table, and unless we
 * are streaming also the next few periods of the output. */
GP_INLINE void gp_write_lines(const gp_shuffle *shuffle, const uint8_t *table, gp_sizes sizes,
                              int offset, uint8_t *to, int lines, int streaming) {
    const gp_place start = gp_place_at(sizes, offset), distance = gp_place_at(sizes, GP_BYTES);
    const int divisor = (sizes.row_bytes | GP_CACHE_LINE) & -(sizes.row_bytes | GP_CACHE_LINE);
    const int period = sizes.row_bytes / divisor, periods = period < 4 ? 256 : 32;
    const ptrdiff_t table_period = GP_CACHE_LINE / divisor * sizes.width;
    uintptr_t upcoming = (uintptr_t)to + (uintptr_t)(periods * period) * GP_CACHE_LINE;
    gp_vector values[GP_MAX_WIDTH / GP_GROUP];
    gp_load_groups(values, shuffle->values, sizes.groups);

    for (int first = 0; first < lines; first += periods * period) {
        const int end = lines - first < periods * period ? lines : first + periods * period;
        gp_place place = start;
        for (int line = first; line < first + period && line < end; line++) {
            ptrdiff_t ahead = first / period * table_period;
            gp_picks picks[GP_LINE_VECTORS];
            for (int part = 0; part < GP_LINE_VECTORS; part++) {
                gp_find_picks(&picks[part], shuffle, sizes, place);
                place = gp_advance(sizes, place, distance);
            }
            for (ptrdiff_t at = line; at < end; at += period, ahead += table_period) {
                gp_prefetch((uintptr_t)table + (uintptr_t)(ahead + picks[0].offset + GP_LEAD));
                if (!streaming) gp_prefetch(upcoming += GP_CACHE_LINE);
                for (int part = 0; part < GP_LINE_VECTORS; part++)
                    gp_put(to + at * GP_CACHE_LINE + part * GP_BYTES,
                           gp_pick_vector(&picks[part], table + ahead, values, sizes),
                           streaming);
            }
        }
    }
}

/* Spare windows do no harm, so a few constant numbers of them serve nearly every block. This is not
 * inlined, so that each of those loops is compiled once. */
GP_APART void gp_write_unrolled(const gp_shuffle *shuffle, const uint8_t *table, gp_sizes sizes,
                                int offset, uint8_t *to, int lines, int streaming) {
#define GP_TRY(GROUPS, WINDOWS)                                                    \
    if (sizes.groups == GROUPS && sizes.windows <= WINDOWS) {                      \
        const gp_sizes constant = {sizes.row_bytes, sizes.width, GROUPS, WINDOWS}; \
        gp_write_lines(shuffle, table, constant, offset, to, lines, streaming);    \
        return;                                                                    \
    }
    GP_TRY(1, 1) GP_TRY(1, 2) GP_TRY(1, 3) GP_TRY(1, 4)
    GP_TRY(2, 1) GP_TRY(2, 2) GP_TRY(2, 3) GP_TRY(2, 4) GP_TRY(2, 6)
    GP_TRY(3, 2) GP_TRY(3, 6)
    GP_TRY(4, 2) GP_TRY(4, 8)
#undef GP_TRY
    gp_write_lines(shuffle, table, sizes, offset, to, lines, streaming);
}

/* Finish the cache line that the last block began, write whole ones, and begin the next. */
GP_INLINE void gp_write_block(gp_shuffle *shuffle, const uint8_t *table, int rows, int groups,
                              int windows) {
    const gp_sizes sizes = {shuffle->row_bytes, shuffle->width, groups, windows};
    const size_t to_boundary = GP_CACHE_LINE - (uintptr_t)shuffle->to % GP_CACHE_LINE;
    const int bytes = rows * sizes.row_bytes, head = (int)(to_boundary - shuffle->held);
    const int lines = (bytes - head) / GP_CACHE_LINE, tail = head + lines * GP_CACHE_LINE;

    gp_write_unrolled(shuffle, table, sizes, 0, shuffle->carry + shuffle->held, 1, 0);
    if (bytes < head) {
        shuffle->held += (size_t)bytes;
        return;
    }
    if (to_boundary < GP_CACHE_LINE) {
        memcpy(shuffle->to, shuffle->carry, to_boundary); /* the line is only partly ours */
    } else {
        for (int at = 0; at < GP_CACHE_LINE; at += GP_BYTES)
            gp_put(shuffle->to + at, gp_load(shuffle->carry + at), shuffle->streaming);
    }
    shuffle->to += to_boundary;

    gp_write_unrolled(shuffle, table, sizes, head, shuffle->to, lines, shuffle->streaming);
    shuffle->to += lines * GP_CACHE_LINE;

    gp_write_unrolled(shuffle, table, sizes, tail, shuffle->carry, 1, 0);
    shuffle->held = (size_t)(bytes - tail);
}

/* Extend `fixed` and `source` over the further rows that one vector can reach. Return the number of
 * those rows. */
GP_INLINE int gp_repeat_row(gp_shuffle *shuffle) {
    const gp_vector fixed = gp_load(shuffle->fixed);
    gp_vector source = gp_load(shuffle->source);
    int rows = 0;
    for (int at = 0; at < GP_BYTES - 1; at += shuffle->row_bytes, rows++) {
        source = gp_add_saturating(source, gp_splat(shuffle->width));
        gp_store(shuffle->fixed + shuffle->row_bytes + at, fixed);
        gp_store(shuffle->source + shuffle->row_bytes + at, source);
    }
    return rows;
}

/* Return how many consecutive bytes of the table one vector may need. */
GP_INLINE int gp_reach(const gp_shuffle *shuffle, int crossed) {
    if (!shuffle->spacing) return (1 + crossed) * shuffle->width;
    const int in_rows = (GP_BYTES + shuffle->row_bytes - 1) / shuffle->row_bytes * shuffle->width;
    const int in_vector = (GP_BYTES + shuffle->spacing - 1) / shuffle->spacing;
    return in_rows < in_vector ? in_rows : in_vector;
}

/* Append a row for each line of the table. The last few bytes stay in `carry`. */
static inline GP_TARGET void gp_shuffle_rows(gp_shuffle *shuffle, const uint8_t *table, int rows) {
    const int windows = (gp_reach(shuffle, gp_repeat_row(shuffle)) + GP_GROUP - 1) / GP_GROUP;
    const int groups = shuffle->choices ? (shuffle->choices + GP_GROUP - 1) / GP_GROUP : 1;
    gp_write_block(shuffle, table, rows, groups, windows);
}

#else
#define gp_shuffle_rows(shuffle, table, rows) ((void)0) /* never called */
#endif

#endif
