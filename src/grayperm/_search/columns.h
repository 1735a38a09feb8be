/* The vector path of columns.pyx, which has the plain twin. It reads a group past the rows. */
#ifndef GRAYPERM_COLUMNS_H
#define GRAYPERM_COLUMNS_H

#include "vector.h"

#define GP_LANES 64

#ifdef GP_BYTES

/* Four perfect shuffles transpose a tile. */
GP_INLINE void gp_riffle(gp_vector *to, const gp_vector *tile) {
    for (int j = 0; j < GP_GROUP / 2; j++) {
        to[2 * j] = gp_zip_first(tile[j], tile[j + GP_GROUP / 2]);
        to[2 * j + 1] = gp_zip_last(tile[j], tile[j + GP_GROUP / 2]);
    }
}

/* A value flips its own bit among those of `bytes` bytes, and n of them must set the lowest n. */
GP_INLINE int gp_load_tiles(uint8_t *columns, const uint8_t *rows, int n, int base, int bytes) {
    static const uint8_t bits[24] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128};
    const gp_vector low_bit = gp_load_group(bits + 8), high_bit = gp_load_group(bits);
    gp_vector right = gp_splat(0xFF);
    for (int lane = 0; lane < GP_LANES; lane += GP_BYTES, rows += GP_BYTES * n) {
        gp_vector seen[4] = {gp_splat(0), gp_splat(0), gp_splat(0), gp_splat(0)};
        for (int byte = 0; byte < bytes; byte += 2) {
            const int left = 8 * byte;
            gp_vector tile[GP_GROUP], other[GP_GROUP];
            for (int j = 0; j < GP_GROUP; j++)
                tile[j] = gp_load_apart(rows + j * n + left, (size_t)(GP_GROUP * n));
            gp_riffle(other, tile);
            gp_riffle(tile, other);
            gp_riffle(other, tile);
            gp_riffle(tile, other);
            for (int j = 0; j < GP_GROUP && left + j < n; j++) {
                const gp_vector value = gp_subtract(tile[j], gp_splat(base));
                const gp_vector first = gp_within(0, value);
                seen[0] = gp_xor(seen[0], gp_pick(low_bit, first));
                seen[1] = gp_xor(seen[1], gp_pick(high_bit, first));
                if (bytes > 2) seen[2] = gp_xor(seen[2], gp_pick(low_bit, gp_within(16, value)));
                gp_store(columns + (left + j) * GP_LANES + lane, value);
            }
        }
        for (int byte = 0; byte < bytes; byte++) {
            const gp_vector all = gp_splat(((1 << n) - 1) >> 8 * byte);
            right = gp_choose(gp_equal(seen[byte], all), right, gp_splat(0));
        }
    }
    return gp_least(right);
}

/* It fails too where some row has another base. */
static inline GP_TARGET int gp_load_columns(uint8_t *to, const uint8_t *rows, int n, int base) {
    for (int row = 0; row < n; row++) gp_prefetch((uintptr_t)rows + 4096 + GP_LANES * (size_t)row);
    return n <= GP_GROUP ? gp_load_tiles(to, rows, n, base, 2)
                         : gp_load_tiles(to, rows, n, base, 3);
}

#else /* never called */
#define gp_load_columns(columns, rows, n, base) 0
#endif

#endif
