/* Logs the steps between rows of bytes, eight entries at a time and without a branch for each. */
#ifndef GRAYPERM_COMPRESS_H
#define GRAYPERM_COMPRESS_H

#include <string.h>

#include "portable.h"
#include "vector.h"

/* What a mask of eight bits selects. */
typedef struct {
    uint8_t index[GP_GROUP];
    uint16_t places[8];
    uint8_t count, last;
} gp_selection;

#ifdef GP_BYTES
GP_INLINE void gp_store_places(int16_t *to, const uint16_t *places, int offset) {
    uint16_t moved[8];
    for (int j = 0; j < 8; j++) moved[j] = (uint16_t)(places[j] + offset);
    memcpy(to, moved, sizeof moved);
}

GP_INLINE int64_t gp_compress_rows(const gp_selection *selections, const uint8_t *row, int length,
                                   int pieces, size_t steps, int longest, int16_t *positions,
                                   uint8_t *values, int64_t *ends, int64_t entry) {
    static const uint16_t same[8] = {0};
    const int last_bits = 0xFF >> (8 * pieces - length);
    for (size_t step = 0; step < steps; step++, row += length) {
        int count = 0, last = 0;
        for (int at = 0; at < 8 * pieces; at += 8) {
            const int mask = gp_differing_bytes(row + at, row + length + at) &
                             (at + 8 < 8 * pieces ? 0xFF : last_bits);
            const gp_selection *selected = selections + mask;
            if (pieces > 2 && !mask) continue;
            gp_store_places(positions + entry + count, selected->places, at);
            gp_store_picked(values + entry + count, row + length + at, selected->index);
            count += selected->count;
            last = mask ? at + selected->last : last;
        }
        if (ends) {
            ends[step] = entry += count < longest ? count : longest;
            continue;
        }
        for (int at = 0; at < longest - 2; at += 8) { /* a step has at least two entries */
            gp_store_places(positions + entry + count + at, same, last);
            memset(values + entry + count + at, row[length + last], 8);
        }
        entry += longest;
    }
    return entry;
}

/* Without `ends`, steps are padded to `longest`. Returns the entry after the last step. A step may
 * write 2 * length + GP_GROUP entries, and a group is read from any place in a row. */
static GP_TARGET int64_t gp_compress(const gp_selection *selections, const uint8_t *row, int length,
                                     size_t steps, int longest, int16_t *positions, uint8_t *values,
                                     int64_t *ends, int64_t entry) {
    const int pieces = (length + 7) / 8;
    if (pieces == 2)
        return gp_compress_rows(selections, row, length, 2, steps, longest, positions, values, ends,
                                entry);
    return gp_compress_rows(selections, row, length, pieces, steps, longest, positions, values,
                            ends, entry);
}
#else
#define gp_compress(selections, row, length, steps, longest, positions, values, ends, entry) \
    ((void)(selections), (void)(row), (void)(ends), (entry))
#endif

#endif
