/* Every vector intrinsic of grayperm: AVX2 on x86-64, chosen at run time, and NEON on arm64.
 * Elsewhere gp_vector_name() is NULL and stamp.pxd takes its portable path. */
#ifndef GRAYPERM_VECTOR_H
#define GRAYPERM_VECTOR_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define GP_GROUP 16     /* the bytes that one shuffle can choose from */
#define GP_MAX_WIDTH 128
#define GP_NOTHING 0xFF /* an index that picks a zero */
#define GP_SLACK 32     /* a vector may reach this far past a row or a table */
#define GP_LINE 64

#ifdef _MSC_VER
#define GP_INLINE static __forceinline
#else
#define GP_INLINE static inline __attribute__((always_inline))
#endif

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>
#define GP_BYTES 32
typedef __m256i gp_vector;

#if defined(__GNUC__) || defined(__clang__)
#define GP_TARGET __attribute__((target("avx2")))
#else
#define GP_TARGET
#endif

#ifdef _MSC_VER
#include <intrin.h>
static inline const char *gp_vector_name(void) {
    const int saves_registers = (1 << 27) | (1 << 28); /* OSXSAVE and AVX */
    int info[4];
    __cpuid(info, 0);
    if (info[0] < 7) return NULL;
    __cpuid(info, 1);
    if ((info[2] & saves_registers) != saves_registers || (_xgetbv(0) & 6) != 6) return NULL;
    __cpuidex(info, 7, 0);
    return info[1] & (1 << 5) ? "avx2" : NULL;
}
#else
static inline const char *gp_vector_name(void) {
    return __builtin_cpu_supports("avx2") ? "avx2" : NULL;
}
#endif

GP_INLINE GP_TARGET gp_vector gp_load(const uint8_t *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}
GP_INLINE GP_TARGET gp_vector gp_load_group(const uint8_t *from) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
}
GP_INLINE GP_TARGET void gp_store(uint8_t *to, gp_vector bytes) {
    _mm256_storeu_si256((__m256i *)to, bytes);
}
GP_INLINE GP_TARGET void gp_store_group(uint8_t *to, gp_vector bytes) {
    _mm_storeu_si128((__m128i *)to, _mm256_castsi256_si128(bytes));
}
GP_INLINE GP_TARGET void gp_store_uncached(uint8_t *aligned, gp_vector bytes) {
    _mm256_stream_si256((__m256i *)aligned, bytes);
}
GP_INLINE GP_TARGET gp_vector gp_or(gp_vector a, gp_vector b) { return _mm256_or_si256(a, b); }
GP_INLINE GP_TARGET gp_vector gp_pick(gp_vector group, gp_vector index) {
    return _mm256_shuffle_epi8(group, index);
}
/* Indices for gp_pick in the given group; those of other groups get the top bit, and pick 0. */
GP_INLINE GP_TARGET gp_vector gp_within(int group, gp_vector index) {
    index = _mm256_sub_epi8(index, _mm256_set1_epi8((char)(group * GP_GROUP)));
    return _mm256_adds_epu8(index, _mm256_set1_epi8(0x70));
}
static inline void gp_stream_fence(void) { _mm_sfence(); }

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define GP_BYTES 16
#define GP_TARGET
typedef uint8x16_t gp_vector;

static inline const char *gp_vector_name(void) { return "neon"; }
GP_INLINE gp_vector gp_load(const uint8_t *from) { return vld1q_u8(from); }
GP_INLINE gp_vector gp_load_group(const uint8_t *from) { return vld1q_u8(from); }
GP_INLINE void gp_store(uint8_t *to, gp_vector bytes) { vst1q_u8(to, bytes); }
GP_INLINE void gp_store_group(uint8_t *to, gp_vector bytes) { vst1q_u8(to, bytes); }
/* NEON has no intrinsic for this: the core itself detects a run of whole lines. */
GP_INLINE void gp_store_uncached(uint8_t *aligned, gp_vector bytes) { vst1q_u8(aligned, bytes); }
GP_INLINE gp_vector gp_or(gp_vector a, gp_vector b) { return vorrq_u8(a, b); }
GP_INLINE gp_vector gp_pick(gp_vector group, gp_vector index) { return vqtbl1q_u8(group, index); }
GP_INLINE gp_vector gp_within(int group, gp_vector index) {
    return vsubq_u8(index, vdupq_n_u8((uint8_t)(group * GP_GROUP)));
}
static inline void gp_stream_fence(void) {}
#endif

/* Byte b of a row is fixed[b] | values[line[source[b]]], for one line of a table. */
typedef struct {
    size_t row_bytes;
    int groups; /* a line of the table has groups * GP_GROUP bytes */
    uint8_t *fixed;
    uint8_t *source;
    uint8_t values[GP_MAX_WIDTH];
} gp_shuffle;

#ifdef GP_BYTES

/* The common case: one group, and a row that fits one store. */
GP_INLINE GP_TARGET void gp_short_rows(uint8_t *to, const gp_shuffle *shuffle,
                                       const uint8_t *table, size_t rows, int store_bytes) {
    const gp_vector values = gp_load_group(shuffle->values);
    const gp_vector fixed = gp_load(shuffle->fixed), source = gp_load(shuffle->source);
    const size_t row_bytes = shuffle->row_bytes;
    for (; rows; rows--, table += GP_GROUP, to += row_bytes) {
        gp_vector row = gp_or(fixed, gp_pick(gp_pick(values, gp_load_group(table)), source));
        if (store_bytes == GP_GROUP) gp_store_group(to, row);
        else gp_store(to, row);
    }
}

GP_INLINE GP_TARGET void gp_long_rows(uint8_t *to, const gp_shuffle *shuffle,
                                      const uint8_t *table, size_t rows) {
    const gp_vector values = gp_load_group(shuffle->values);
    const uint8_t *fixed = shuffle->fixed, *source = shuffle->source;
    const size_t row_bytes = shuffle->row_bytes;
    for (; rows; rows--, table += GP_GROUP, to += row_bytes) {
        gp_vector moved = gp_pick(values, gp_load_group(table));
        for (size_t at = 0; at < row_bytes; at += GP_BYTES)
            gp_store(to + at, gp_or(gp_load(fixed + at), gp_pick(moved, gp_load(source + at))));
    }
}

GP_INLINE GP_TARGET gp_vector gp_pick_among(const uint8_t *bytes, int groups, gp_vector index) {
    gp_vector picked = gp_pick(gp_load_group(bytes), gp_within(0, index));
    for (int group = 1; group < groups; group++)
        picked = gp_or(picked, gp_pick(gp_load_group(bytes + group * GP_GROUP),
                                       gp_within(group, index)));
    return picked;
}

GP_INLINE GP_TARGET void gp_wide_rows(uint8_t *to, const gp_shuffle *shuffle,
                                      const uint8_t *table, size_t rows, int groups) {
    const uint8_t *fixed = shuffle->fixed, *source = shuffle->source;
    const size_t row_bytes = shuffle->row_bytes;
    uint8_t moved[GP_MAX_WIDTH];
    for (; rows; rows--, table += groups * GP_GROUP, to += row_bytes) {
        for (int at = 0; at < groups * GP_GROUP; at += GP_BYTES)
            gp_store(moved + at, gp_pick_among(shuffle->values, groups, gp_load(table + at)));
        for (size_t at = 0; at < row_bytes; at += GP_BYTES)
            gp_store(to + at, gp_or(gp_load(fixed + at),
                                    gp_pick_among(moved, groups, gp_load(source + at))));
    }
}

/* Write a row for each line of the table. Up to GP_SLACK bytes after the last are spoiled. */
static inline GP_TARGET void gp_shuffle_rows(uint8_t *to, const gp_shuffle *shuffle,
                                             const uint8_t *table, size_t rows) {
    /* A literal number of groups lets the compiler unroll. */
    switch (shuffle->groups) {
    case 1:
        if (shuffle->row_bytes <= GP_GROUP) gp_short_rows(to, shuffle, table, rows, GP_GROUP);
        else if (shuffle->row_bytes <= GP_BYTES) gp_short_rows(to, shuffle, table, rows, GP_BYTES);
        else gp_long_rows(to, shuffle, table, rows);
        break;
    case 2: gp_wide_rows(to, shuffle, table, rows, 2); break;
    case 3: gp_wide_rows(to, shuffle, table, rows, 3); break;
    case 4: gp_wide_rows(to, shuffle, table, rows, 4); break;
    default: gp_wide_rows(to, shuffle, table, rows, shuffle->groups);
    }
}

/* Copy whole cache lines past the cache. Call gp_stream_fence() before others read them. */
static inline GP_TARGET void gp_stream_lines(uint8_t *aligned, const uint8_t *from, size_t bytes) {
    for (size_t line = 0; line < bytes; line += GP_LINE)
        for (size_t at = 0; at < GP_LINE; at += GP_BYTES)
            gp_store_uncached(aligned + line + at, gp_load(from + line + at));
}

#else
static inline const char *gp_vector_name(void) { return NULL; }
/* Never called without a vector unit. */
#define gp_shuffle_rows(to, shuffle, table, rows) ((void)0)
#define gp_stream_lines(aligned, from, bytes) ((void)0)
#define gp_stream_fence() ((void)0)
#endif

#endif
