/* The vector path of columns.pyx, which has the plain twin. */
#ifndef GRAYPERM_COLUMNS_H
#define GRAYPERM_COLUMNS_H

#include "tiles.h"

#define GP_LANES 64

#ifdef GP_BYTES

/* Transpose rows into a batch. It reads a group past the rows, and writes up to a group of columns
 * past the batch. */
static inline GP_TARGET void gp_batch_of_rows(uint8_t *batch, const uint8_t *rows, int n) {
    for (int line = 0; line < n; line++)
        gp_prefetch((uintptr_t)rows + GP_LANES * (size_t)(64 + n + line));
    for (int lane = 0; lane < GP_LANES; lane += GP_BYTES)
        for (int left = 0; left < n; left += GP_GROUP) {
            gp_vector tile[GP_GROUP];
            gp_load_tile(tile, rows + lane * n + left, (size_t)n);
            for (int j = 0; j < GP_GROUP; j++)
                gp_store(batch + (left + j) * GP_LANES + lane, tile[j]);
        }
}

/* Check 16 values from `first` on: each value flips its own bit. If n values leave n bits set, each
 * has come once. With `lowers`, `base` is subtracted from the values first. */
GP_INLINE gp_vector gp_holds_group(uint8_t *batch, int n, int first, int lowers, int base) {
    static const uint8_t bits[24] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128};
    const gp_vector low_bit = gp_load_group(bits + 8), high_bit = gp_load_group(bits);
    const int all = n - first < GP_GROUP ? (1 << (n - first)) - 1 : 0xFFFF;
    gp_vector right = gp_splat(0xFF);
    for (uint8_t *lanes = batch; lanes < batch + GP_LANES; lanes += GP_BYTES) {
        gp_vector low = gp_splat(all & 0xFF), high = gp_splat(all >> 8);
        for (uint8_t *at = lanes; at < lanes + n * GP_LANES; at += GP_LANES) {
            const gp_vector value = lowers ? gp_subtract(gp_load(at), gp_splat(base)) : gp_load(at);
            const gp_vector index = gp_within(first, value);
            low = gp_xor(low, gp_pick(low_bit, index));
            high = gp_xor(high, gp_pick(high_bit, index));
            if (lowers) gp_store(at, value);
        }
        right = gp_and(right, gp_and(gp_equal(low, gp_splat(0)), gp_equal(high, gp_splat(0))));
    }
    return right;
}

/* Subtract the base, and return whether every lane is then a permutation from 0. */
static inline GP_TARGET int gp_check_batch(uint8_t *batch, int n, int base) {
    gp_vector right = gp_holds_group(batch, n, 0, 1, base);
    for (int first = GP_GROUP; first < n; first += GP_GROUP)
        right = gp_and(right, gp_holds_group(batch, n, first, 0, 0));
    return gp_least(right);
}

#else /* never called */
#define gp_batch_of_rows(batch, rows, n) ((void)0)
#define gp_check_batch(batch, n, base) 0
#endif

#endif
