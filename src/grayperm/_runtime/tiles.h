/* Transposes bytes in registers, a tile of GP_BYTES rows and GP_GROUP columns at a time. */
#ifndef GRAYPERM_TILES_H
#define GRAYPERM_TILES_H

#include "vector.h"

#ifdef GP_BYTES

GP_INLINE void gp_riffle(gp_vector *to, const gp_vector *tile) {
    for (int j = 0; j < GP_GROUP / 2; j++) {
        to[2 * j] = gp_zip_first(tile[j], tile[j + GP_GROUP / 2]);
        to[2 * j + 1] = gp_zip_last(tile[j], tile[j + GP_GROUP / 2]);
    }
}

/* Transpose by four perfect shuffles, so that tile[j] holds entry j of each row. It reads a whole
 * group from every row, so a short last row needs readable bytes after it. */
GP_INLINE void gp_load_tile(gp_vector *tile, const uint8_t *rows, size_t row_bytes) {
    gp_vector other[GP_GROUP];
    for (size_t j = 0; j < GP_GROUP; j++)
        tile[j] = gp_load_apart(rows + j * row_bytes, GP_GROUP * row_bytes);
    gp_riffle(other, tile);
    gp_riffle(tile, other);
    gp_riffle(other, tile);
    gp_riffle(tile, other);
}

#endif

#endif
