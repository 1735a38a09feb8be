/* Which site each son of a node takes. _trees/branching.pyx makes the table. */
#ifndef GRAYPERM_SITES_H
#define GRAYPERM_SITES_H

#include "portable.h"

typedef struct {
    const uint16_t *of_son; /* NULL where the sons take the sites in order */
    int rightmost;          /* every mask of active sites is a run of the lowest bits */
} gp_sites;

/* Look up a son in a table that has, for each k from 1, k entries forward and then k backward. */
static inline int gp_in_turn(const uint16_t *table, int son, int k, int backward) {
    if (table) return table[k * (k - 1 + backward) + son];
    /* no branch, since the direction is unpredictable */
    return son ^ ((son ^ (k - 1 - son)) & -backward);
}

/* Return the site of the next of k sons. `untaken` starts as the mask of active sites. */
static inline int gp_take_site(gp_sites sites, uint64_t *untaken, int son, int k, int backward) {
    if (sites.of_son) {
        int choice = gp_in_turn(sites.of_son, son, k, backward);
        if (sites.rightmost) return choice;
        uint64_t later = *untaken;
        while (choice--) later &= later - 1;
        return gp_lowest_bit(later);
    }
    const int site = backward ? gp_highest_bit(*untaken) : gp_lowest_bit(*untaken);
    *untaken ^= UINT64_C(1) << site;
    return site;
}

#endif
