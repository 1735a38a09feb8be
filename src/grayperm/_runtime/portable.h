/* Bit operations, prefetching and a clock, for every compiler and system. */
#ifndef GRAYPERM_PORTABLE_H
#define GRAYPERM_PORTABLE_H

#include <stdint.h>
#include <string.h>

#ifdef _MSC_VER
#include <intrin.h>
static inline int gp_lowest_bit(uint64_t mask) {
    unsigned long index;
    _BitScanForward64(&index, mask);
    return (int)index;
}
static inline int gp_highest_bit(uint64_t mask) {
    unsigned long index;
    _BitScanReverse64(&index, mask);
    return (int)index;
}
#else
static inline int gp_lowest_bit(uint64_t mask) { return __builtin_ctzll(mask); }
static inline int gp_highest_bit(uint64_t mask) { return 63 - __builtin_clzll(mask); }
#endif

/* Count the set bits in software, since baseline x86-64 has no instruction for it. */
static inline int gp_count_bits(uint64_t mask) {
    mask -= (mask >> 1) & UINT64_C(0x5555555555555555);
    mask = (mask & UINT64_C(0x3333333333333333)) + ((mask >> 2) & UINT64_C(0x3333333333333333));
    mask = (mask + (mask >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    return (int)((mask * UINT64_C(0x0101010101010101)) >> 56);
}

/* Set counts[j] to the number of set bits of the mask below bit j, for j up to `bits`. */
static inline void gp_count_below(uint8_t *counts, const uint64_t *mask, int bits) {
    const uint64_t ones = UINT64_C(0x0101010101010101);
    uint64_t total = 0;
    for (int at = 0; at < bits; at += 8) {
        const uint64_t spread = (mask[at >> 6] >> (at & 63) & 0xFF) * ones;
        const uint64_t each = ((spread & UINT64_C(0x8040201008040201)) + 0x7F * ones) >> 7 & ones;
        uint64_t below = (total + (each << 8)) * ones;
        total = (below >> 56) + (each >> 56);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        below = __builtin_bswap64(below);
#endif
        memcpy(counts + at, &below, 8);
    }
}

/* The pdep instruction. It is called only on x86-64. */
static inline uint64_t gp_deposit_at_once(uint64_t bits, uint64_t mask) {
#if defined(_MSC_VER) && defined(_M_X64) && !defined(_M_ARM64EC) && !defined(__clang__)
    return _pdep_u64(bits, mask);
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
    __asm__ volatile("pdep %1, %0, %0" : "+r"(bits) : "r"(mask));
    return bits;
#else
    return bits & mask;
#endif
}

/* Prefetch into the second-level cache. The address need not be valid. */
static inline void gp_prefetch_far(uintptr_t address) {
#if defined(_MSC_VER) && defined(_M_X64) && !defined(_M_ARM64EC)
    _mm_prefetch((const char *)address, _MM_HINT_T1);
#elif defined(_MSC_VER)
    (void)address;
#else
    __builtin_prefetch((const void *)address, 0, 2);
#endif
}

#ifdef _WIN32
/* clock() overflows after 24.8 days. We declare this ourselves, since windows.h defines many common
 * names. */
__declspec(dllimport) unsigned long long __stdcall GetTickCount64(void);
static inline uint64_t gp_milliseconds(void) { return GetTickCount64(); }
#else
#include <sys/time.h>
static inline uint64_t gp_milliseconds(void) {
    struct timeval now;
    gettimeofday(&now, 0);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_usec / 1000;
}
#endif

#endif
