/* The vectors of grayperm: AVX2 on x86-64, chosen at run time, and NEON on arm64.
 * Elsewhere gp_vector_name() is NULL, and the kernels take their portable path. */
#ifndef GRAYPERM_VECTOR_H
#define GRAYPERM_VECTOR_H

#include "cpu.h"

#if defined(_MSC_VER) && !defined(__clang__)
#define GP_INLINE static __forceinline
#define GP_APART static __declspec(noinline)
#else
#define GP_INLINE static inline __attribute__((always_inline)) GP_TARGET
#define GP_APART static __attribute__((noinline, unused)) GP_TARGET
#endif

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>
#if defined(_MSC_VER) && defined(__clang__) && !defined(__AVX2__)
/* clang-cl leaves out what the command line does not enable, whatever a function's target. */
#include <smmintrin.h>

#include <avxintrin.h>

#include <avx2intrin.h>
#endif
#define GP_BYTES 32
typedef __m256i gp_vector;

#if defined(__GNUC__) || defined(__clang__)
#define GP_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#else
#define GP_TARGET
#endif

GP_INLINE int gp_count_bits_at_once(uint64_t mask) { return (int)_mm_popcnt_u64(mask); }

GP_INLINE gp_vector gp_load(const uint8_t *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}
GP_INLINE gp_vector gp_load_group(const uint8_t *from) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
}
/* Load a group into each half of a vector, the second from `apart` bytes further on. */
GP_INLINE gp_vector gp_load_apart(const uint8_t *from, size_t apart) {
    const __m128i second = _mm_loadu_si128((const __m128i *)(from + apart));
    return _mm256_inserti128_si256(gp_load_group(from), second, 1);
}
GP_INLINE void gp_store(uint8_t *to, gp_vector bytes) { _mm256_storeu_si256((__m256i *)to, bytes); }
GP_INLINE void gp_store_group(uint8_t *to, gp_vector bytes) {
    _mm_storeu_si128((__m128i *)to, _mm256_castsi256_si128(bytes));
}
GP_INLINE void gp_store_uncached(uint8_t *aligned, gp_vector bytes) {
    _mm256_stream_si256((__m256i *)aligned, bytes);
}
static inline void gp_stream_fence(void) { _mm_sfence(); }
GP_INLINE void gp_prefetch(uintptr_t address) { _mm_prefetch((const char *)address, _MM_HINT_T1); }

GP_INLINE void gp_prefetch_near(uintptr_t address) {
    _mm_prefetch((const char *)address, _MM_HINT_T0);
}
/* Shuffle one group of bytes by an index, and store it. */
GP_INLINE void gp_store_picked(uint8_t *to, const uint8_t *group, const uint8_t *index) {
    const __m128i bytes = _mm_loadu_si128((const __m128i *)group);
    _mm_storeu_si128((__m128i *)to, _mm_shuffle_epi8(bytes, _mm_loadu_si128((const __m128i *)index)));
}
/* Return a bit for each byte in which two groups differ. */
GP_INLINE int gp_differing(const uint8_t *these, const uint8_t *those) {
    const __m128i bytes = _mm_loadu_si128((const __m128i *)these);
    return 0xFFFF ^ _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_loadu_si128((const __m128i *)those)));
}

GP_INLINE gp_vector gp_splat(int byte) { return _mm256_set1_epi8((char)byte); }
GP_INLINE gp_vector gp_xor(gp_vector a, gp_vector b) { return _mm256_xor_si256(a, b); }
GP_INLINE gp_vector gp_subtract(gp_vector a, gp_vector b) { return _mm256_sub_epi8(a, b); }
GP_INLINE gp_vector gp_add(gp_vector a, gp_vector b) { return _mm256_add_epi8(a, b); }
GP_INLINE gp_vector gp_add_saturating(gp_vector a, gp_vector b) { return _mm256_adds_epu8(a, b); }

GP_INLINE gp_vector gp_and(gp_vector a, gp_vector b) { return _mm256_and_si256(a, b); }
GP_INLINE gp_vector gp_or(gp_vector a, gp_vector b) { return _mm256_or_si256(a, b); }
GP_INLINE int gp_any(gp_vector bits) { return !_mm256_testz_si256(bits, bits); }
GP_INLINE gp_vector gp_unless(gp_vector mask, gp_vector b) { return _mm256_andnot_si256(mask, b); }

/* A comparison gives -1 or 0. */
GP_INLINE gp_vector gp_at_least(gp_vector a, gp_vector b) {
    return _mm256_cmpeq_epi8(_mm256_max_epu8(a, b), a);
}
GP_INLINE gp_vector gp_equal(gp_vector a, gp_vector b) { return _mm256_cmpeq_epi8(a, b); }
GP_INLINE gp_vector gp_choose(gp_vector condition, gp_vector yes, gp_vector no) {
    return _mm256_blendv_epi8(no, yes, condition);
}

/* Interleave the first, or the last, eight bytes of each group of a and b. */
GP_INLINE gp_vector gp_zip_first(gp_vector a, gp_vector b) { return _mm256_unpacklo_epi8(a, b); }
GP_INLINE gp_vector gp_zip_last(gp_vector a, gp_vector b) { return _mm256_unpackhi_epi8(a, b); }

/* Each half of a vector picks from its own half. Only an index with the top bit picks 0. */
GP_INLINE gp_vector gp_pick(gp_vector bytes, gp_vector index) {
    return _mm256_shuffle_epi8(bytes, index);
}
/* An index into a later group also picks from all earlier ones. So each group is XORed with the one
 * before it, which cancels the earlier picks. */
GP_INLINE gp_vector gp_next_group(gp_vector group, gp_vector last) { return gp_xor(group, last); }
/* Make indices for gp_pick into the group that starts at `first`. Indices outside it pick 0. */
GP_INLINE gp_vector gp_within(int first, gp_vector index) {
    return gp_add_saturating(gp_subtract(index, gp_splat(first)), gp_splat(0x80 - GP_GROUP));
}
GP_INLINE int gp_least(gp_vector bytes) {
    __m128i half = _mm_min_epu8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16(half, 8)))) & 0xFF;
}

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define GP_BYTES 16
#define GP_TARGET
typedef uint8x16_t gp_vector;

GP_INLINE int gp_count_bits_at_once(uint64_t mask) { return vaddv_u8(vcnt_u8(vcreate_u8(mask))); }

GP_INLINE gp_vector gp_load(const uint8_t *from) { return vld1q_u8(from); }
GP_INLINE gp_vector gp_load_group(const uint8_t *from) { return vld1q_u8(from); }
GP_INLINE gp_vector gp_load_apart(const uint8_t *from, size_t apart) {
    (void)apart;
    return vld1q_u8(from);
}
GP_INLINE void gp_store(uint8_t *to, gp_vector bytes) { vst1q_u8(to, bytes); }
GP_INLINE void gp_store_group(uint8_t *to, gp_vector bytes) { vst1q_u8(to, bytes); }
/* NEON has no intrinsics for streaming stores or for prefetching. */
GP_INLINE void gp_store_uncached(uint8_t *aligned, gp_vector bytes) { vst1q_u8(aligned, bytes); }
static inline void gp_stream_fence(void) {}
GP_INLINE void gp_prefetch(uintptr_t address) { (void)address; }
GP_INLINE void gp_prefetch_near(uintptr_t address) { (void)address; }
GP_INLINE void gp_store_picked(uint8_t *to, const uint8_t *group, const uint8_t *index) {
    vst1q_u8(to, vqtbl1q_u8(vld1q_u8(group), vld1q_u8(index)));
}
GP_INLINE int gp_differing(const uint8_t *these, const uint8_t *those) {
    const uint8x8_t weights = vcreate_u8(UINT64_C(0x8040201008040201));
    const uint8x16_t bits =
        vbicq_u8(vcombine_u8(weights, weights), vceqq_u8(vld1q_u8(these), vld1q_u8(those)));
    return vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8;
}

GP_INLINE gp_vector gp_splat(int byte) { return vdupq_n_u8((uint8_t)byte); }
GP_INLINE gp_vector gp_xor(gp_vector a, gp_vector b) { return veorq_u8(a, b); }
GP_INLINE gp_vector gp_subtract(gp_vector a, gp_vector b) { return vsubq_u8(a, b); }
GP_INLINE gp_vector gp_add(gp_vector a, gp_vector b) { return vaddq_u8(a, b); }
GP_INLINE gp_vector gp_add_saturating(gp_vector a, gp_vector b) { return vqaddq_u8(a, b); }

GP_INLINE gp_vector gp_and(gp_vector a, gp_vector b) { return vandq_u8(a, b); }
GP_INLINE gp_vector gp_or(gp_vector a, gp_vector b) { return vorrq_u8(a, b); }
GP_INLINE int gp_any(gp_vector bits) { return vmaxvq_u32(vreinterpretq_u32_u8(bits)) != 0; }
GP_INLINE gp_vector gp_unless(gp_vector mask, gp_vector b) { return vbicq_u8(b, mask); }

GP_INLINE gp_vector gp_at_least(gp_vector a, gp_vector b) { return vcgeq_u8(a, b); }
GP_INLINE gp_vector gp_equal(gp_vector a, gp_vector b) { return vceqq_u8(a, b); }
GP_INLINE gp_vector gp_choose(gp_vector condition, gp_vector yes, gp_vector no) {
    return vbslq_u8(condition, yes, no);
}

GP_INLINE gp_vector gp_zip_first(gp_vector a, gp_vector b) { return vzip1q_u8(a, b); }
GP_INLINE gp_vector gp_zip_last(gp_vector a, gp_vector b) { return vzip2q_u8(a, b); }

/* Any index past the group picks 0. */
GP_INLINE gp_vector gp_pick(gp_vector bytes, gp_vector index) { return vqtbl1q_u8(bytes, index); }
GP_INLINE gp_vector gp_next_group(gp_vector group, gp_vector last) { return (void)last, group; }
GP_INLINE gp_vector gp_within(int first, gp_vector index) {
    return gp_subtract(index, gp_splat(first));
}
GP_INLINE int gp_least(gp_vector bytes) { return vminvq_u8(bytes); }

#else
static inline void gp_stream_fence(void) {}
#endif

#ifdef GP_BYTES
/* Prepare up to eight groups of bytes for gp_look_up. */
GP_INLINE void gp_chain_groups(gp_vector *loaded, int groups) {
    for (int group = groups - 1; group > 0; group--)
        loaded[group] = gp_next_group(loaded[group], loaded[group - 1]);
}

GP_INLINE void gp_load_groups(gp_vector *loaded, const uint8_t *bytes, int groups) {
    for (int group = 0; group < groups; group++)
        loaded[group] = gp_load_group(bytes + group * GP_GROUP);
    gp_chain_groups(loaded, groups);
}

/* Return bytes[index], for indices within the loaded groups. */
GP_INLINE gp_vector gp_look_up(const gp_vector *loaded, int groups, gp_vector index) {
    gp_vector found = gp_pick(loaded[0], index);
    for (int group = 1; group < groups; group++) {
        index = gp_subtract(index, gp_splat(GP_GROUP));
        found = gp_xor(found, gp_pick(loaded[group], index));
    }
    return found;
}
#endif

#endif
