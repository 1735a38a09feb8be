/* The search in bit slices, for the words and operations that slices.h names before including this.
 * Bit b of byte r in a word stands for the row b * sizeof(word) + r of the group. */
#ifdef GP_WORD

#define SIZE ((int)sizeof(GP_WORD))
#define AT(words, index) GP_ON(load)((words) + (index) * SIZE)
#define AND GP_ON(and)
#define OR GP_ON(or)
#define UNLESS GP_ON(unless)
#define ANY GP_ON(any)
/* The rows whose entry j lies between two placed entries in value. */
#define BETWEEN(low, high, j) UNLESS(AT(high, j), AT(low, j))

/* Compare the entries of a group of rows. `parts` has the first column of each eighth of them. */
GP_STEP void GP_ON(fill_table)(gp_slicing *s, const uint8_t *const *parts) {
    const int n = s->n, reach = s->reach, looks_back = s->looks_back;
    uint8_t *table = s->table;
    for (int i = 0; i < n; i++) {
        GP_WORD ours[8];
        for (int b = 0; b < 8; b++) ours[b] = GP_ON(load)(parts[b] + i * GP_BATCH);
        for (int j = i + 1; j < n && j <= i + reach; j++) {
            GP_WORD above = GP_ON(splat)(0);
            for (int b = 0; b < 8; b++) {
                const GP_WORD rises = GP_ON(at_least)(GP_ON(load)(parts[b] + j * GP_BATCH), ours[b]);
                above = OR(above, AND(rises, GP_ON(splat)(1 << b)));
            }
            GP_ON(store)(table + (i * n + j) * SIZE, above);
            if (looks_back) GP_ON(store)(table + (j * n + i) * SIZE, UNLESS(above, GP_ON(splat)(-1)));
        }
    }
    /* The two corners have the last two lines. */
    memset(table + n * n * SIZE, 0xFF, (size_t)(n * SIZE));
    memset(table + (n + 1) * n * SIZE, 0, (size_t)(n * SIZE));
}

/* Add the pending words to the counts. A full adder takes two at a time, and leaves one carry. */
GP_CALL void GP_ON(add_pending)(gp_slicing *s) {
    int waiting = s->waiting;
    for (int plane = 0; plane < s->planes && waiting; plane++, waiting = (waiting + 1) / 2) {
        GP_WORD sum = AT(s->counts, plane);
        GP_ON(store)(s->pending + waiting * SIZE, GP_ON(splat)(0));
        for (int at = 0; at < waiting; at += 2) {
            const GP_WORD a = AT(s->pending, at), b = AT(s->pending, at + 1), odd = GP_ON(xor)(a, b);
            GP_ON(store)(s->pending + at / 2 * SIZE, OR(AND(a, b), AND(odd, sum)));
            sum = GP_ON(xor)(sum, odd);
        }
        GP_ON(store)(s->counts + plane * SIZE, sum);
    }
    s->waiting = 0;
}

GP_STEP void GP_ON(note)(gp_slicing *s, GP_WORD occurrences) {
    if (s->planes) GP_ON(store)(s->pending + s->waiting++ * SIZE, occurrences);
    else GP_ON(store)(s->open, UNLESS(occurrences, GP_ON(load)(s->open)));
}

/* Count the places of the last entry, which has no shading. */
GP_STEP void GP_ON(count_last)(gp_slicing *s, int first, GP_WORD alive) {
    const uint8_t *low = s->lines[s->entries[s->k].below], *high = s->lines[s->entries[s->k].above];
    const int n = s->n;
    uint8_t *to = s->pending + s->waiting * SIZE;
    for (int j = first; j < n; j++, to += SIZE) GP_ON(store)(to, AND(alive, BETWEEN(low, high, j)));
    if ((s->waiting += n - first) >= GP_PENDING) GP_ON(add_pending)(s);
}

/* Return the rows in which the last two entries, which have no shading, can be placed. If the last
 * is not compared with the one before it, one pass finds both. */
GP_STEP GP_WORD GP_ON(find_last_two)(const gp_slicing *s, int first, int *work) {
    const int n = s->n, t = s->k - 1;
    const gp_entry *entry = s->entries + t, *last = entry + 1;
    const uint8_t *low = s->lines[entry->below], *high = s->lines[entry->above];
    const uint8_t *last_low = s->lines[last->below], *last_high = s->lines[last->above];
    GP_WORD found = GP_ON(splat)(0), placed = found;
    *work += 3 + (n - first) * (entry->leftmost_is_best ? 2 : n - first) / 3;
    if (entry->leftmost_is_best) {
        for (int j = first; j < n - 1; j++) {
            placed = OR(placed, BETWEEN(low, high, j));
            found = OR(found, AND(placed, BETWEEN(last_low, last_high, j + 1)));
        }
        return found;
    }
    for (int j = first; j < n - 1; j++) {
        GP_WORD follows = GP_ON(splat)(0);
        if (last->below == t) last_low = s->table + j * n * SIZE;
        else last_high = s->table + j * n * SIZE;
        for (int later = j + 1; later < n; later++)
            follows = OR(follows, BETWEEN(last_low, last_high, later));
        found = OR(found, AND(follows, BETWEEN(low, high, j)));
    }
    return found;
}

GP_STEP int GP_ON(is_unshaded)(const gp_entry *entry) {
    return entry->end_box == entry[-1].end_box && entry->band_below == entry->band_above;
}

/* Return the rows that meet the boxes which entry t completes. */
GP_STEP GP_WORD GP_ON(meet_boxes)(gp_slicing *s, int t, GP_WORD fits) {
    for (int at = s->entries[t - 1].end_box; at < s->entries[t].end_box; at++) {
        const gp_box box = s->boxes[at];
        const uint8_t *low = s->lines[box.below], *high = s->lines[box.above];
        const int left = s->places[box.left], right = s->places[box.right];
        if (left == right) fits = AND(fits, BETWEEN(low, high, left));
        for (int j = left + 1; j < right; j++) fits = UNLESS(BETWEEN(low, high, j), fits);
        s->work += 2 + (right - left) / 2;
    }
    return fits;
}

/* Place the entries from t on, in the rows where the earlier ones fit. */
GP_CALL void GP_ON(place_entry)(gp_slicing *s, int t, GP_WORD alive) {
    const gp_entry entry = s->entries[t];
    const int n = s->n, k = s->k, first = s->places[t - 1] + 1, is_counting = s->planes;
    const int has_boxes = entry.end_box > s->entries[t - 1].end_box;
    const int has_band = entry.band_below != entry.band_above;
    const int ends_here = t + (is_counting ? 1 : 2) == k && GP_ON(is_unshaded)(s->entries + t + 1) &&
                          GP_ON(is_unshaded)(s->entries + k);
    const uint8_t *low = s->lines[entry.below], *high = s->lines[entry.above];
    int work = 10;
    for (int j = first; j < n - k + t && !s->has_given_up; j++) {
        GP_WORD fits = AND(alive, BETWEEN(low, high, j));
        s->places[t] = j;
        s->lines[t] = s->table + j * n * SIZE;
        work += 2;
        if (has_boxes && ANY(fits)) fits = GP_ON(meet_boxes)(s, t, fits);
        if (t == k) GP_ON(note)(s, fits);
        else if (ANY(fits)) {
            if (!ends_here) GP_ON(place_entry)(s, t + 1, fits);
            else if (is_counting) GP_ON(count_last)(s, j + 1, fits), work += n - j;
            else GP_ON(note)(s, AND(fits, GP_ON(find_last_two)(s, j + 1, &work)));
        }
        if (!is_counting)
            alive = entry.leftmost_is_best ? UNLESS(fits, alive) : AND(alive, GP_ON(load)(s->open));
        if (has_band)
            alive = UNLESS(BETWEEN(s->lines[entry.band_below], s->lines[entry.band_above], j), alive);
        if (!ANY(alive)) break;
    }
    if (s->waiting >= GP_PENDING) GP_ON(add_pending)(s);
    if ((s->work += work) > s->next_review && !s->has_given_up) s->has_given_up = s->gives_up(s);
}

/* Spread up to eight words into a byte for each row, which has the row's bit of word p as bit p. */
GP_STEP void GP_ON(spread)(uint8_t *bytes, const uint8_t *words, int count) {
    for (int b = 0; b < 8; b++) {
        const GP_WORD bit = GP_ON(splat)(1 << b);
        GP_WORD byte = GP_ON(splat)(0);
        for (int p = 0; p < count; p++) {
            const GP_WORD is_set = GP_ON(at_least)(AND(AT(words, p), bit), bit);
            byte = OR(byte, AND(is_set, GP_ON(splat)(1 << p)));
        }
        GP_ON(store)(bytes + b * SIZE, byte);
    }
}

/* Search a group of rows, which starts at some batch. A missing batch is filled by the first.
 * Write an int64 count for each row, or a byte that is 1 if nothing was found in it. */
GP_CALL void GP_ON(search_group)(gp_slicing *s, const uint8_t *batches, ptrdiff_t batches_left,
                                 const int32_t *placings, ptrdiff_t words, void *out) {
    const uint8_t *parts[8];
    for (int b = 0; b < 8; b++) {
        const ptrdiff_t batch = b * SIZE / GP_BATCH < batches_left ? b * SIZE / GP_BATCH : 0;
        parts[b] = batches + batch * s->n * GP_BATCH + b * SIZE % GP_BATCH;
    }
    GP_ON(fill_table)(s, parts);
    memset(s->open, 0, sizeof s->open);
    memset(s->open, 0xFF, sizeof(GP_WORD));
    memset(s->counts, 0, (size_t)(s->planes * SIZE));
    s->waiting = s->has_given_up = 0;
    for (const gp_placing *placing = (const gp_placing *)placings;
         (const int32_t *)placing < placings + words; placing = gp_next_placing(placing)) {
        if ((s->k = placing->k) > s->n) continue;
        s->entries = gp_entries_of(placing);
        s->boxes = gp_boxes_of(placing);
        s->places[0] = -1;
        s->places[s->k + 1] = s->n;
        s->lines[0] = s->table + s->n * s->n * SIZE;
        s->lines[s->k + 1] = s->lines[0] + s->n * SIZE;
        GP_ON(place_entry)(s, 1, GP_ON(load)(s->open));
    }
    if (!s->planes) {
        GP_ON(spread)((uint8_t *)out, s->open, 1);
        return;
    }
    GP_ON(add_pending)(s);
    for (int plane = 0; plane < s->planes; plane += 8) {
        uint8_t bytes[8 * sizeof(GP_WORD)];
        int64_t *counts = (int64_t *)out;
        GP_ON(spread)(bytes, s->counts + plane * SIZE, s->planes - plane < 8 ? s->planes - plane : 8);
        if (plane) for (int r = 0; r < 8 * SIZE; r++) counts[r] |= (int64_t)bytes[r] << plane;
        else for (int r = 0; r < 8 * SIZE; r++) counts[r] = bytes[r];
    }
}

#undef SIZE
#undef AT
#undef AND
#undef OR
#undef UNLESS
#undef ANY
#undef BETWEEN
#undef GP_WORD
#undef GP_ON
#undef GP_STEP
#undef GP_CALL
#endif
