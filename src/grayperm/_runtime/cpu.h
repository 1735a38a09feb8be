/* What the processor can do. This is apart from vector.h, whose intrinsics are slow to compile. */

#ifndef GRAYPERM_CPU_H
#define GRAYPERM_CPU_H

#include <stddef.h>
#include <stdint.h>

#define GP_GROUP 16     /* the number of bytes that one shuffle can choose from */
#define GP_NOTHING 0xFF /* an index that picks a zero */

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))

#ifdef _MSC_VER
#include <intrin.h>
static inline unsigned gp_cpu_signature(void) {
    int info[4];
    __cpuid(info, 1);
    return (unsigned)info[0];
}
static inline const char *gp_vector_name(void) {
    const int saves_registers = (1 << 27) | (1 << 28); /* OSXSAVE and AVX */
    int info[4];
    __cpuid(info, 0);
    if (info[0] < 7) return NULL;
    __cpuid(info, 1);
    if ((info[2] & saves_registers) != saves_registers || (_xgetbv(0) & 6) != 6) return NULL;
    __cpuidex(info, 7, 0);
    return (info[1] & 0x128) == 0x128 ? "avx2" : NULL; /* with BMI1 and BMI2 */
}
#else
#include <cpuid.h>
static inline unsigned gp_cpu_signature(void) {
    unsigned signature, b, c, d;
    __cpuid(1, signature, b, c, d);
    return signature;
}
static inline const char *gp_vector_name(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") ? "avx2" : NULL;
}
#endif

/* Whether stores should bypass the cache. On Xeons of family 6, model 85 (Skylake and its
 * successors), prefetched stores are faster. */
static inline int gp_streaming_pays(void) { return (gp_cpu_signature() & 0xFFF0FF0) != 0x50650; }

/* Whether pdep is fast. AMD's families 15h to 18h, up to Zen 2, run it in microcode. */
static inline int gp_deposit_pays(void) {
    const unsigned extended_family = gp_cpu_signature() >> 20 & 0xFF;
    return extended_family < 6 || extended_family > 9;
}

#elif defined(__aarch64__) || defined(_M_ARM64)

static inline const char *gp_vector_name(void) { return "neon"; }
static inline int gp_streaming_pays(void) { return 0; }
static inline int gp_deposit_pays(void) { return 0; }

#else

static inline const char *gp_vector_name(void) { return NULL; }
static inline int gp_streaming_pays(void) { return 0; }
static inline int gp_deposit_pays(void) { return 0; }

#endif

#endif
