/* The state of inserter.h, for the kernels that need none of its vector code. */

#ifndef GRAYPERM_INSERTER_TYPES_H
#define GRAYPERM_INSERTER_TYPES_H

#include "cpu.h"
#include "sites.h"

#define GP_AHEAD 4096 /* how many bytes ahead the output is prefetched */
#define GP_BROOD 32   /* the shuffles of broods are stored in units of this many bytes */

/* Nodes of one level. Each is its father with a new maximum at a site. */
typedef struct {
    uint16_t *fathers;
    uint8_t *sites;
    uint64_t *masks; /* each node's own active sites */
    uint8_t *backward;
    int count;
} gp_generation;

/* How one level's maximum is inserted into the rows. Its position is (site ^ flip) + base. */
typedef struct {
    int flip;
    int base;
    int column; /* for an inverse, the column that holds that position; otherwise -1 */
    int value;  /* the value of the maximum */
    int bytes;  /* how many bytes of a row may change */
} gp_insertion;

/* A brood is all the sons of one father. For short rows it is one shuffle of the father's row,
 * which depends only on his mask and direction. */
typedef struct {
    int n;
    gp_sites sites;
    int usual_bytes;  /* bytes written for every father, so that the loop is predictable */
    uint16_t *places; /* offsets into `shuffles`, by mask and direction; 0 until built */
    uint8_t *shuffles;
    uint8_t columns[GP_GROUP * GP_GROUP + GP_BROOD]; /* the column of each byte in a brood */
} gp_broods;

/* Some of the last fathers, as edges of a rule that leave the latest generation. */
typedef struct {
    const uint16_t *grandfathers;
    const uint8_t *choices;
    const uint8_t *backward;
    int count;
    const uint64_t *masks; /* of each grandfather */
    const uint32_t *labels;
    const int64_t *starts; /* these two are those of the grandfathers' level */
    const uint64_t *survivors;
} gp_last_edges;

/* A placed table: the rows below a node, if the node were the identity. */
typedef struct {
    const uint8_t *lines;
    size_t bytes;
    uint64_t shape; /* with the node's mask, the key of the table */
} gp_placed;

#endif
