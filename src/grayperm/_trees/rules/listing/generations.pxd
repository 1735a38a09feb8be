# Lists the sons of a run of nodes in an insertion tree, where choice v is the v-th active site.
#
# A node is its label and a mask of its active sites: its father's, with one bit doubled and the
# rule's survivors deposited.
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t, uint8_t, uintptr_t
from libc.string cimport memcpy

from ...._rows.writer.inserter cimport MAX_SITES, Generation, Inserter, LastEdges
from ...._runtime.bits cimport count_bits, deposit_at_once, lowest_bit, prefetch
from ...branching cimport (
    Sons, has_rightmost_sites, needs_parity, needs_path, site_of_son, son_is_backward,
)
from ...tree cimport Level, choices_of

cdef enum:
    FEW_SONS = 16  # up to this many sons are listed in one step
    RUN = 1024  # edges at a time, so that they stay in the cache

cdef struct Nodes:
    Generation of
    uint32_t* labels

cdef struct Deposits:  # tables that stand in for the pdep instruction
    uint8_t placed[256][256]  # by mask and bits
    uint8_t in_byte[256]

cdef struct LevelView:  # what is the same for all the nodes of a level
    const Level* level
    Sons order
    const uint8_t* choices  # the choice of each son, by the number of sons and the direction
    const Deposits* deposits  # NULL if pdep is used
    int words  # the words in a mask
    bint first_is_backward  # used if the order turns by parity
    bint is_last  # the sons' labels are not needed
    bint dead_ends


cdef inline uint64_t deposit(uint64_t bits, uint64_t mask, const Deposits* table) noexcept nogil:
    """Return the low bits of `bits`, placed in order at the set bits of a mask."""
    if table == NULL:
        return deposit_at_once(bits, mask)
    cdef uint64_t placed = 0
    cdef int shift = 0
    while shift < 16 or mask:  # at least two bytes, so that short rows have a predictable loop
        placed |= <uint64_t>table.placed[mask & 255][bits & 255] << shift
        bits, mask, shift = bits >> table.in_byte[mask & 255], mask >> 8, shift + 8
    return placed


cdef inline void split(
    uint64_t* son, const uint64_t* father, int site, const uint64_t* survivors, int words,
    const Deposits* table,
) noexcept nogil:
    """Write a son's mask: the chosen site becomes two, and only the survivors stay."""
    cdef uint64_t bit = <uint64_t>1 << (site & 63), doubled, bits, carry = 0
    cdef int word, used = 0
    for word in range(words):
        if words == 1 or word == site >> 6:
            doubled, carry = father[word] + (father[word] & (0 - bit)) + bit, father[word] >> 63
        elif word > site >> 6:
            doubled, carry = father[word] << 1 | carry, father[word] >> 63
        else:
            doubled = father[word]
        bits = survivors[used >> 6] >> (used & 63)
        if used & 63 and (used >> 6) + 1 < words:
            bits |= survivors[(used >> 6) + 1] << (64 - (used & 63))
        son[word] = deposit(bits, doubled, table)
        used += count_bits(doubled) if words > 1 else 0


cdef inline int site_of_choice(
    const uint64_t* mask, int choice, int words, const Deposits* table
) noexcept nogil:
    cdef int word = 0
    while word + 1 < words and choice >= count_bits(mask[word]):
        choice -= count_bits(mask[word])
        word += 1
    return 64 * word + lowest_bit(deposit(<uint64_t>1 << choice, mask[word], table))


cdef inline int choice_at_site(const uint64_t* mask, int site) noexcept nogil:
    """Return the choice that takes a site. If the site is not active, return MAX_SITES."""
    cdef int word, choice = count_bits(mask[site >> 6] << 1 << (63 - (site & 63)))
    for word in range(site >> 6):
        choice += count_bits(mask[word])
    return choice if mask[site >> 6] >> (site & 63) & 1 else MAX_SITES


cdef inline int list_edges(
    uint16_t* of_father, uint8_t* choices, Nodes fathers, int* next_father, const LevelView* view
) noexcept nogil:
    """List a run of the edges that lead to rows, in order, and move `next_father` past them.

    No loop depends on a father's number of sons, since the processor could not predict its end.
    """
    cdef const Level* level = view.level
    cdef const uint8_t* in_turn = view.choices
    cdef int father = next_father[0], edges = 0, words = view.words, k, son
    cdef int64_t survivors
    cdef uint32_t label
    cdef bint backward
    while father < fathers.of.count and edges < RUN:
        label, backward = fathers.labels[father], fathers.of.backward[father]
        k, survivors = choices_of(level, label), level.starts[label] * words
        prefetch(<uintptr_t>(level.survivors + survivors))
        prefetch(<uintptr_t>(level.survivors + survivors + k))
        if k <= FEW_SONS:
            memcpy(choices + edges, in_turn + (2 * k + backward) * FEW_SONS, FEW_SONS)
            for son in range(FEW_SONS):
                (of_father + edges)[son] = <uint16_t>father
        else:
            for son in range(k):
                choices[edges + son] = <uint8_t>site_of_son(view.order, son, k, backward)
                of_father[edges + son] = <uint16_t>father
        edges, father = edges + k, father + 1
    next_father[0] = father
    return keep_living(fathers, of_father, choices, edges, level) if view.dead_ends else edges


cdef inline void write_grandsons(
    Inserter inserter, Nodes nodes, LevelView view, int rows
) noexcept nogil:
    """Write the rows two levels below some nodes, without listing the level between."""
    cdef uint16_t of_node[RUN + MAX_SITES]
    cdef uint8_t choices[RUN + MAX_SITES]
    cdef uint8_t backward[RUN + MAX_SITES]
    cdef LastEdges edges = LastEdges(
        &of_node[0], &choices[0], &backward[0], 0, nodes.of.masks, nodes.labels,
        view.level.starts, view.level.survivors,
    )
    cdef int node = 0, done = 0
    cdef uint8_t turn = view.first_is_backward
    # The square root of a node's rows estimates a brood. Four vectors serve all but the thinnest.
    cdef bint is_thin = rows * inserter.n * inserter.n < 2000 * nodes.of.count
    inserter.broods.usual_bytes = 64 if is_thin else 128
    while done < rows:
        edges.count = list_edges(of_node, choices, nodes, &node, &view)
        if needs_path(view.order):
            direct(backward, nodes, of_node, choices, edges.count, view.order)
        else:
            alternate(backward, edges.count, turn, needs_parity(view.order))
        turn ^= edges.count & 1
        inserter.write_grandsons(&edges, rows, &done)


cdef inline int list_sons(Nodes sons, Nodes fathers, LevelView view) noexcept nogil:
    """List the sons that have rows, in order."""
    cdef uint16_t of_father[RUN + MAX_SITES]
    cdef uint8_t choices[RUN + MAX_SITES]
    cdef int count = 0, father = 0, edges
    while father < fathers.of.count:
        edges = list_edges(of_father, choices, fathers, &father, &view)
        if view.words > 1 or view.deposits:
            follow(sons, count, fathers, of_father, choices, edges, view, False, False)
        elif has_rightmost_sites(view.order):  # the compiler specialises the usual cases
            follow(sons, count, fathers, of_father, choices, edges, view, True, True)
        else:
            follow(sons, count, fathers, of_father, choices, edges, view, True, False)
        if needs_path(view.order):
            direct(sons.of.backward + count, fathers, of_father, choices, edges, view.order)
        count += edges
    if not needs_path(view.order):
        alternate(sons.of.backward, count, view.first_is_backward, needs_parity(view.order))
    return count


cdef inline int keep_living(
    Nodes fathers, uint16_t* of_father, uint8_t* choices, int edges, const Level* level
) noexcept nogil:
    cdef const int64_t* starts = level.starts
    cdef const uint32_t* sons = level.sons
    cdef const uint16_t* sizes = level[1].small_sizes
    cdef int living = 0, j, father, choice
    for j in range(edges):
        father, choice = of_father[j], choices[j]
        of_father[living], choices[living] = <uint16_t>father, <uint8_t>choice
        living += sizes[sons[starts[fathers.labels[father]] + choice]] != 0
    return living


cdef inline void follow(
    Nodes sons, size_t count, Nodes fathers, const uint16_t* of_father, const uint8_t* choices,
    int edges, LevelView view, bint is_usual, bint are_rightmost,
) noexcept nogil:
    cdef Level level = view.level[0]
    cdef const Deposits* table = view.deposits
    cdef const uint64_t* mask
    cdef int words = 1 if is_usual else view.words, j, choice, site
    cdef size_t father
    cdef int64_t edge
    if is_usual:
        table = NULL
    for j in range(edges):
        father, choice = of_father[j], choices[j]
        mask = fathers.of.masks + father * words
        edge = level.starts[fathers.labels[father]] + choice
        if are_rightmost:
            site, sons.of.masks[count] = choice, (2 * mask[0] + 1) & level.survivors[edge]
        else:
            site = site_of_choice(mask, choice, words, table)
            if words == 1 or not view.is_last:
                split(
                    sons.of.masks + count * words, mask, site, level.survivors + edge * words,
                    words, table,
                )
        sons.of.fathers[count], sons.of.sites[count] = <uint16_t>father, <uint8_t>site
        if not view.is_last:
            sons.labels[count] = level.sons[edge]
        count += 1


cdef inline void direct(
    uint8_t* backward, Nodes fathers, const uint16_t* of_father, const uint8_t* choices, int edges,
    Sons order,
) noexcept nogil:
    cdef int j
    for j in range(edges):
        backward[j] = son_is_backward(order, choices[j], fathers.of.backward[of_father[j]], False)


cdef inline void alternate(
    uint8_t* backward, int count, uint8_t first, uint8_t turns
) noexcept nogil:
    cdef int node
    for node in range(count):
        backward[node] = turns & (first ^ <uint8_t>node)
