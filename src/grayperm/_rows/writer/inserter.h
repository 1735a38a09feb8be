/* The vector path of inserter.pyx, which has the plain twin of each routine.
 * They read and write whole vectors, and so past the ends of their arrays. */
#ifndef GRAYPERM_INSERTER_H
#define GRAYPERM_INSERTER_H

#include "inserter_types.h"
#include "shuffle.h"

#ifdef GP_BYTES

#define GP_16(byte) byte, byte, byte, byte, byte, byte, byte, byte, \
                    byte, byte, byte, byte, byte, byte, byte, byte
#define GP_64(byte) GP_16(byte), GP_16(byte), GP_16(byte), GP_16(byte)
#define GP_256(byte) GP_64(byte), GP_64(byte), GP_64(byte), GP_64(byte)
static const uint8_t gp_step[] = {GP_256(0), GP_256(0xFF)};

/* Make one vector of a son's row. `row` is the father's vector at `at`, and `left` the one that
 * starts an entry earlier. Both are XORed with `value`. */
GP_INLINE gp_vector gp_inserted(gp_vector row, gp_vector left, gp_vector value, int place, int at) {
    const uint8_t *from_place = gp_step + 256 - place + at;
    row = gp_xor(gp_unless(gp_load(from_place), row), gp_and(gp_load(from_place - 1), left));
    return gp_xor(row, value);
}

GP_INLINE gp_vector gp_inserted_in_inverse(gp_vector row, gp_vector place, gp_vector is_column) {
    return gp_choose(is_column, place, gp_subtract(row, gp_at_least(row, place)));
}

GP_INLINE gp_vector gp_is_column(int column, int at) {
    return gp_xor(gp_load(gp_step + 256 - column + at), gp_load(gp_step + 255 - column + at));
}

GP_INLINE void gp_insert_bytes(uint8_t *to, size_t stride, const uint8_t *rows, size_t row_stride,
                               gp_generation sons, gp_insertion how, int bytes, int inverse) {
    const gp_vector value = gp_splat(how.value);
    for (int son = 0; son < sons.count; son++, to += stride) {
        const uint8_t *father = rows + sons.fathers[son] * row_stride;
        const int place = (sons.sites[son] ^ how.flip) + how.base;
        for (int at = 0; at < bytes; at += GP_BYTES) {
            gp_vector row = gp_load(father + at);
            gp_prefetch_near((uintptr_t)to + (uintptr_t)at + GP_AHEAD);
            if (inverse) {
                row = gp_inserted_in_inverse(row, gp_splat(place), gp_is_column(how.column, at));
            } else {
                const gp_vector left = gp_xor(gp_load(father + at - 1), value);
                row = gp_inserted(gp_xor(row, value), left, value, place, at);
            }
            if (bytes == GP_GROUP) gp_store_group(to, row);
            else gp_store(to + at, row);
        }
    }
}

/* Insert into short rows. They already hold the later values in order, so `moves` has one shuffle
 * for each site. */
GP_INLINE void gp_insert_short(uint8_t *to, size_t stride, const uint8_t *rows, gp_generation sons,
                               const uint8_t *moves) {
    const size_t count = (size_t)sons.count;
    size_t son = 0;
#define GP_MOVE()                                                    \
    gp_store_picked(to, rows + (size_t)sons.fathers[son] * GP_GROUP, \
                    moves + (size_t)sons.sites[son] * GP_GROUP)
    while (son + 4 <= count) {
        gp_prefetch_near((uintptr_t)to + GP_AHEAD);
        for (int run = 0; run < 4; run++, son++, to += stride) GP_MOVE();
    }
    for (; son < count; son++, to += stride) GP_MOVE();
#undef GP_MOVE
}

static inline GP_TARGET void gp_insert(uint8_t *to, size_t stride, const uint8_t *rows,
                                       size_t apart, const gp_generation *sons,
                                       const gp_insertion *how, const uint8_t *moves) {
    if (apart == GP_GROUP) {
        if (how->column < 0) gp_insert_short(to, stride, rows, *sons, moves);
        else gp_insert_bytes(to, stride, rows, GP_GROUP, *sons, *how, GP_GROUP, 1);
    } else if (how->bytes <= 32) {
        if (how->column < 0) gp_insert_bytes(to, stride, rows, apart, *sons, *how, 32, 0);
        else gp_insert_bytes(to, stride, rows, apart, *sons, *how, 32, 1);
    } else {
        gp_insert_bytes(to, stride, rows, apart, *sons, *how, how->bytes, how->column >= 0);
    }
}

/* Store one brood of short rows, and return its bytes. The first `usual` bytes are stored whatever
 * its length, so that the loop can be predicted. For an inverse, a brood's table holds the position
 * of the maximum, for each byte. */
GP_INLINE size_t gp_short_brood(uint8_t *to, gp_vector row, const uint8_t *brood, size_t bytes,
                                size_t usual, const uint8_t *columns, int column) {
    const size_t end = bytes > usual ? bytes : usual;
    size_t at = 0;
    do {
        gp_prefetch_near((uintptr_t)to + at + GP_AHEAD);
        for (size_t part = at; part < at + 64; part += GP_BYTES) {
            gp_vector found = gp_load(brood + part);
            if (column >= 0) {
                const gp_vector ours = gp_load(columns + part);
                found = gp_inserted_in_inverse(gp_pick(row, ours), found,
                                               gp_equal(ours, gp_splat(column)));
            } else found = gp_pick(row, found);
            gp_store(to + part, found);
        }
    } while ((at += 64) < end);
    return bytes;
}

GP_INLINE int gp_short_broods(uint8_t **out, const uint8_t *rows, gp_generation fathers, int father,
                              const gp_broods *broods, int column) {
    const size_t n = (size_t)broods->n, usual = (size_t)broods->usual_bytes;
    const uint16_t *places = broods->places;
    const uint8_t *shuffles = broods->shuffles;
    uint8_t *to = *out;
    for (; father < fathers.count; father++) {
        const size_t place = places[2 * fathers.masks[father] + fathers.backward[father]];
        if (!place) break;
        to += gp_short_brood(to, gp_load_group(rows + father * GP_GROUP), shuffles + place * GP_BROOD,
                             n * (size_t)gp_count_bits_at_once(fathers.masks[father]), usual,
                             broods->columns, column);
    }
    *out = to;
    return father;
}

/* Write the last two levels of short rows in one loop, so that the work on the next fathers goes on
 * while the stores wait for memory. No father's row or mask is ever stored. */
GP_INLINE int gp_short_grandsons(uint8_t **out, const uint8_t *rows, gp_last_edges edges, int edge,
                                 const gp_broods *broods, const gp_insertion *how,
                                 const uint8_t *moves, uint64_t *missing, int rightmost, int inverse) {
    const size_t n = (size_t)broods->n, usual = (size_t)broods->usual_bytes;
    const uint16_t *places = broods->places;
    const uint8_t *shuffles = broods->shuffles;
    const gp_insertion father = how[0];
    const int column = inverse ? how[1].column & 15 : -1;
    uint8_t is_column[GP_GROUP] = {0}, *to = *out;
    if (inverse) is_column[father.column] = 0xFF;
    for (; edge < edges.count; edge++) {
        const size_t above = edges.grandfathers[edge], choice = edges.choices[edge];
        const uint64_t active = edges.masks[above];
        const uint64_t survivors = edges.survivors[edges.starts[edges.labels[above]] + (int64_t)choice];
        const uint64_t bit = rightmost ? 0 : gp_deposit_at_once(UINT64_C(1) << choice, active);
        const int site = rightmost ? (int)choice : gp_lowest_bit(bit);
        const uint64_t mask = rightmost ? (2 * active + 1) & survivors
                                        : gp_deposit_at_once(survivors, active + (active & (0 - bit)) + bit);
        const size_t place = places[2 * mask + edges.backward[edge]];
        if (!place) {
            *missing = mask;
            break;
        }
        gp_vector row = gp_load_group(rows + above * GP_GROUP);
        row = inverse ? gp_inserted_in_inverse(row, gp_splat((site ^ father.flip) + father.base),
                                               gp_load_group(is_column))
                      : gp_pick(row, gp_load_group(moves + site * GP_GROUP));
        to += gp_short_brood(to, row, shuffles + place * GP_BROOD,
                             n * (size_t)gp_count_bits_at_once(mask), usual, broods->columns, column);
    }
    *out = to;
    return edge;
}

/* Write the broods of some edges from `first` on, and move *to past them. Return the number of
 * edges, or the first whose shuffle is not built yet, with its mask in *missing. */
static inline GP_TARGET int gp_write_grandsons(uint8_t **to, const uint8_t *rows,
                                               const gp_last_edges *edges, int first,
                                               const gp_broods *broods, const gp_insertion *how,
                                               const uint8_t *moves, uint64_t *missing) {
#define GP_WITH(rightmost, inverse) \
    gp_short_grandsons(to, rows, *edges, first, broods, how, moves, missing, rightmost, inverse)
    if (how->column >= 0) return GP_WITH(broods->sites.rightmost, 1);
    return broods->sites.rightmost ? GP_WITH(1, 0) : GP_WITH(0, 0);
#undef GP_WITH
}

GP_INLINE void gp_long_broods(uint8_t *to, const uint8_t *rows, gp_generation fathers, size_t n,
                              gp_insertion how, int bytes, gp_sites sites, int inverse) {
    const gp_vector value = gp_splat(how.value);
    for (int father = 0; father < fathers.count; father++, rows += bytes) {
        gp_vector row[64 / GP_BYTES], other[64 / GP_BYTES];
        for (int at = 0; at < bytes; at += GP_BYTES) {
            row[at / GP_BYTES] = inverse ? gp_load(rows + at) : gp_xor(gp_load(rows + at), value);
            other[at / GP_BYTES] =
                inverse ? gp_is_column(how.column, at) : gp_xor(gp_load(rows + at - 1), value);
        }
        uint64_t untaken = fathers.masks[father];
        const int k = gp_count_bits_at_once(untaken), backward = fathers.backward[father];
        for (int son = 0; son < k; son++, to += n) {
            const int site = gp_take_site(sites, &untaken, son, k, backward);
            const int place = (site ^ how.flip) + how.base;
            gp_prefetch_near((uintptr_t)to + GP_AHEAD);
            for (int at = 0; at < bytes; at += GP_BYTES) {
                const gp_vector ours = row[at / GP_BYTES], beside = other[at / GP_BYTES];
                gp_store(to + at, inverse ? gp_inserted_in_inverse(ours, gp_splat(place), beside)
                                          : gp_inserted(ours, beside, value, place, at));
            }
        }
    }
}

GP_INLINE void gp_long_broods_of(uint8_t *to, const uint8_t *rows, gp_generation fathers,
                                 const gp_broods *broods, gp_insertion how, int bytes) {
    const size_t n = (size_t)broods->n;
    const gp_sites sites = broods->sites, in_order = {NULL, 0};
    if (how.column >= 0) gp_long_broods(to, rows, fathers, n, how, bytes, sites, 1);
    else if (sites.of_son) gp_long_broods(to, rows, fathers, n, how, bytes, sites, 0);
    else gp_long_broods(to, rows, fathers, n, how, bytes, in_order, 0);
}

/* Write the sons of the fathers from `first` on. For short rows, move *to past them. Return the
 * first father whose shuffle is not built yet, or the number of fathers. */
static inline GP_TARGET int gp_write_broods(uint8_t **to, const uint8_t *rows,
                                            const gp_generation *fathers, int first,
                                            const gp_broods *broods, const gp_insertion *how) {
    if (broods->n <= GP_GROUP)
        return how->column < 0 ? gp_short_broods(to, rows, *fathers, first, broods, -1)
                               : gp_short_broods(to, rows, *fathers, first, broods, how->column & 15);
    if (broods->n <= 32) gp_long_broods_of(*to, rows, *fathers, broods, *how, 32);
    else gp_long_broods_of(*to, rows, *fathers, broods, *how, 64);
    return fathers->count;
}

/* Write rows by letting each table pick from its node's row. Only whole cache lines are stored: the
 * first includes the bytes before `to`, and each waits in registers until it is full. */
GP_INLINE void gp_pick_by_tables(uint8_t *to, const uint8_t *rows, size_t stride,
                                 const gp_placed *tables, int count, const uint8_t *root,
                                 const uint8_t *to_come, int groups, int streaming) {
    size_t held = (uintptr_t)to % GP_CACHE_LINE;
    gp_vector line[GP_LINE_VECTORS], row[4];
    to -= held;
    for (int part = 0; part < GP_LINE_VECTORS; part++) line[part] = gp_load(to + part * GP_BYTES);
    for (int node = 0; node < count; node++, rows += stride) {
        for (int at = 0; at < groups * GP_GROUP; at += GP_GROUP)
            row[at / GP_GROUP] = gp_choose(gp_load_group(to_come + at), gp_load_group(root + at),
                                           gp_load_group(rows + at));
        gp_chain_groups(row, groups);
        const uint8_t *table = tables[node].lines - held;
        const uintptr_t ahead = (uintptr_t)tables[node + (node + 1 < count)].lines - (uintptr_t)table;
        for (int at = 0; at < GP_CACHE_LINE; at += GP_BYTES)
            line[at / GP_BYTES] = gp_choose(gp_load(gp_step + 256 - held + at),
                                            gp_look_up(row, groups, gp_load(table + at)),
                                            line[at / GP_BYTES]);
        for (held += tables[node].bytes; held >= GP_CACHE_LINE; held -= GP_CACHE_LINE) {
            gp_prefetch((uintptr_t)table + ahead);
            if (!streaming) gp_prefetch_near((uintptr_t)to + GP_AHEAD);
            table += GP_CACHE_LINE;
            for (int part = 0; part < GP_LINE_VECTORS; part++, to += GP_BYTES) {
                gp_put(to, line[part], streaming);
                line[part] = gp_look_up(row, groups, gp_load(table + part * GP_BYTES));
            }
        }
    }
    for (int part = 0; part < GP_LINE_VECTORS; part++) gp_store(to + part * GP_BYTES, line[part]);
}

/* Write inverse rows. These hold positions, so here the node's row picks from each line of the
 * table. */
GP_INLINE void gp_pick_from_tables(uint8_t *to, const uint8_t *rows, size_t stride,
                                   const gp_placed *tables, int count, const uint8_t *root,
                                   const uint8_t *to_come, int groups, int n, int base) {
    for (int node = 0; node < count; node++, rows += stride) {
        gp_vector places[64 / GP_BYTES], line[4];
        for (int at = 0; at < groups * GP_GROUP; at += GP_BYTES)
            places[at / GP_BYTES] = gp_subtract(
                gp_choose(gp_load(to_come + at), gp_load(root + at), gp_load(rows + at)),
                gp_splat(base));
        const uint8_t *table = tables[node].lines, *end = table + tables[node].bytes;
        for (; table < end; table += n, to += n) {
            gp_prefetch_near((uintptr_t)to + GP_AHEAD);
            gp_load_groups(line, table, groups);
            for (int at = 0; at < groups * GP_GROUP; at += GP_BYTES) {
                const gp_vector found = gp_look_up(line, groups, places[at / GP_BYTES]);
                if (groups == 1) gp_store_group(to, found);
                else gp_store(to + at, found);
            }
        }
    }
}

/* Write the rows of some placed tables. `to_come` marks the entries that are taken from `root`.
 * `base` is the lowest value for an inverse, and otherwise -1. */
static inline GP_TARGET void gp_write_tables(uint8_t *to, const uint8_t *rows, size_t stride,
                                             const gp_placed *tables, int count, int n,
                                             const uint8_t *root, const uint8_t *to_come, int base,
                                             int streaming) {
#define GP_WITH(groups)                                                                        \
    if (base >= 0)                                                                             \
        gp_pick_from_tables(to, rows, stride, tables, count, root, to_come, groups, n, base);  \
    else gp_pick_by_tables(to, rows, stride, tables, count, root, to_come, groups, streaming)
    if (n <= GP_GROUP) { GP_WITH(1); }
    else if (n <= 2 * GP_GROUP) { GP_WITH(2); }
    else { GP_WITH(4); }
#undef GP_WITH
}

/* Widen bytes to entries of `item` bytes, in whole aligned vectors. `to` is `phase` bytes into an
 * entry. */
static inline GP_TARGET void gp_widen(uint8_t *to, size_t vectors, const uint8_t *from, int item,
                                      int phase, int streaming) {
    uint8_t lanes[GP_BYTES];
    for (int at = 0; at < GP_BYTES; at++)
        lanes[at] = (phase + at) % item ? GP_NOTHING : (uint8_t)(at / item);
    const gp_vector spread = gp_load(lanes);
    from += phase > 0;
    for (; vectors; vectors--, to += GP_BYTES, from += GP_BYTES / item) {
        if (streaming) gp_store_uncached(to, gp_pick(gp_load_group(from), spread));
        else gp_store(to, gp_pick(gp_load_group(from), spread));
    }
}

#define GP_VECTOR_BYTES GP_BYTES
#else /* never called */
#define GP_VECTOR_BYTES 1
#define gp_insert(to, stride, rows, apart, sons, how, moves) ((void)0)
#define gp_write_broods(to, rows, fathers, first, broods, how) 0
#define gp_write_grandsons(to, rows, edges, first, broods, how, moves, missing) 0
#define gp_write_tables(to, rows, stride, tables, count, n, root, to_come, base, streaming) ((void)0)
#define gp_widen(to, vectors, from, item, phase, streaming) ((void)0)
#endif

#endif
