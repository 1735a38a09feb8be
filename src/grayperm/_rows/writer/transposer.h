/* The vector path of writer.pyx, which has the plain twin. */
#ifndef GRAYPERM_TRANSPOSER_H
#define GRAYPERM_TRANSPOSER_H

#include <string.h>

#include "tiles.h"

#define GP_COLUMN_LINE 64  /* the bytes in a cache line */
#define GP_COLUMN_LEAD 256 /* how far ahead a column is prefetched */

#ifdef GP_BYTES

#define GP_STORE_AS(type)                                      \
    {                                                          \
        type wide[GP_BYTES];                                   \
        for (int r = 0; r < GP_BYTES; r++) wide[r] = bytes[r]; \
        memcpy(to, wide, sizeof wide);                         \
    }

GP_INLINE void gp_store_widened(uint8_t *to, gp_vector column, size_t item_bytes) {
    uint8_t bytes[GP_BYTES];
    gp_store(item_bytes == 1 ? to : bytes, column);
    if (item_bytes == 2) GP_STORE_AS(uint16_t)
    if (item_bytes == 4) GP_STORE_AS(uint32_t)
    if (item_bytes == 8) GP_STORE_AS(uint64_t)
}

/* Transpose up to 16 columns over all the rows. The processor can follow that many streams. */
GP_INLINE void gp_transpose_group(uint8_t *to, ptrdiff_t stride, size_t item_bytes,
                                  const uint8_t *rows, size_t count, size_t n, int columns) {
    for (size_t row = 0; row < count; row += GP_BYTES) {
        gp_vector tile[GP_GROUP];
        uint8_t *at = to + row * item_bytes;
        gp_load_tile(tile, rows + row * n, n);
        for (int j = 0; j < GP_GROUP && j < columns; j++, at += stride) {
            for (size_t ahead = 0; ahead < GP_BYTES * item_bytes; ahead += GP_COLUMN_LINE)
                gp_prefetch_near((uintptr_t)at + GP_COLUMN_LEAD + ahead);
            gp_store_widened(at, tile[j], item_bytes);
        }
    }
}

/* Transpose the whole tiles that lie within `readable` bytes. Return how many rows are done. */
static inline GP_TARGET size_t gp_transpose(uint8_t *to, ptrdiff_t stride, int item_bytes,
                                            const uint8_t *rows, size_t count, int n,
                                            size_t readable) {
    const size_t length = (size_t)n, safe = readable < GP_GROUP ? 0 : (readable - GP_GROUP) / length;
    count = (count < safe ? count : safe) / GP_BYTES * GP_BYTES;
    for (int left = 0; left < n; left += GP_GROUP) {
        uint8_t *first = to + left * stride;
        const uint8_t *from = rows + left;
        if (item_bytes == 1) gp_transpose_group(first, stride, 1, from, count, length, n - left);
        if (item_bytes == 2) gp_transpose_group(first, stride, 2, from, count, length, n - left);
        if (item_bytes == 4) gp_transpose_group(first, stride, 4, from, count, length, n - left);
        if (item_bytes == 8) gp_transpose_group(first, stride, 8, from, count, length, n - left);
    }
    return count;
}

#else /* never called */
#define gp_transpose(to, stride, item_bytes, rows, count, n, readable) ((size_t)0)
#endif

#endif
