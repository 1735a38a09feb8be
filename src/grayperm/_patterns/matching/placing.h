/* A placing is the plan by which a pattern's entries are placed in a row, from left to right.
 * placings.py writes it. Entries are numbered from 1. Entry 0 is the corner below and left of the
 * row, and entry k + 1 the corner above and right of it. */
#ifndef GRAYPERM_PLACING_H
#define GRAYPERM_PLACING_H

#include <stdint.h>

typedef struct {
    int32_t below, above;           /* it lies between these earlier entries in value */
    int32_t room_below, room_above; /* entries still to come between those and this one */
    int32_t band_below, band_above; /* no value between these may be passed on the way here */
    int32_t end_box;                /* it completes the boxes from the last entry's end to here */
    int32_t leftmost_is_best;       /* no later step depends on where it lies */
} gp_entry;

/* A box between four entries, which must be empty. If `left` is `right`, then that entry itself
 * must lie between `below` and `above`. */
typedef struct {
    int32_t left, right, below, above;
} gp_box;

/* The entries from 0 to k follow this, then the boxes, and then perhaps the next placing. */
typedef struct {
    int32_t k, boxes;
} gp_placing;

static inline const gp_entry *gp_entries_of(const gp_placing *placing) {
    return (const gp_entry *)(placing + 1);
}
static inline const gp_box *gp_boxes_of(const gp_placing *placing) {
    return (const gp_box *)(gp_entries_of(placing) + placing->k + 1);
}
static inline const gp_placing *gp_next_placing(const gp_placing *placing) {
    return (const gp_placing *)(gp_boxes_of(placing) + placing->boxes);
}

#endif
