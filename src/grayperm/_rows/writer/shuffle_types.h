/* The state of shuffle.h, for the kernels that need none of its vector code. */

#ifndef GRAYPERM_SHUFFLE_TYPES_H
#define GRAYPERM_SHUFFLE_TYPES_H

#include "cpu.h"

#define GP_MAX_WIDTH 112    /* so that one byte can index the table's lines for two rows */
#define GP_ROW_MARGIN 64    /* writable bytes after `fixed` and `source` */
#define GP_TABLE_MARGIN 512 /* readable bytes after a table */
#define GP_CACHE_LINE 64
#define GP_LEAD 256 /* how far ahead a table is prefetched */

typedef struct {
    int row_bytes;
    int width;   /* the bytes in a line of the table */
    int choices; /* the number of values */
    int spacing; /* if the sources ascend, the least distance between two; otherwise 0 */
    uint8_t *fixed;
    uint8_t *source;
    uint8_t values[GP_MAX_WIDTH];
    int streaming; /* whether stores bypass the cache */
    uint8_t *to;
    size_t held; /* bytes that wait in `carry` until their cache line is full */
    uint8_t carry[2 * GP_CACHE_LINE];
} gp_shuffle;

#endif
