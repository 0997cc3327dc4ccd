#include "cpu.h"

#include <stdbool.h>
#include <stddef.h>

#ifdef __x86_64__
#include <cpuid.h>

struct registers {
    unsigned eax, ebx, ecx, edx;
};

/* All zero if the processor does not have the leaf. */
static struct registers cpuid(unsigned leaf)
{
    struct registers r = {0};
    __get_cpuid_count(leaf, 0, &r.eax, &r.ebx, &r.ecx, &r.edx);
    return r;
}

static bool has(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

/* The registers that the operating system saves: the processor's flags alone do not make AVX usable. */
static unsigned saved_registers(void)
{
    unsigned low = 0, high = 0;
    if (has(cpuid(1).ecx, bit_OSXSAVE))
        __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

const char *ncsa_choose_build(void)
{
    const unsigned ymm_state = 0x06, zmm_state = 0xE6;
    const unsigned basic = cpuid(1).ecx, structured = cpuid(7).ebx, extended = cpuid(0x80000001).ecx;
    const unsigned saved = saved_registers();

    /* The runtime's interface dispatch needs it. Only the first x86-64 processors, of 2003 to 2006, lack it. */
    if (!has(basic, bit_CMPXCHG16B))
        return NULL;

    /* GFNI and carry-less multiplication are not part of any level: each build detects them itself. */
    const bool v2 = has(basic, bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT);
    const bool v3 = v2 && has(saved, ymm_state) && has(basic, bit_AVX | bit_FMA | bit_F16C | bit_MOVBE) &&
                    has(structured, bit_AVX2 | bit_BMI | bit_BMI2) && has(extended, bit_LZCNT);
    const bool v4 = v3 && has(saved, zmm_state) &&
                    has(structured, bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL);
    return v4 ? "x86-64-v4" : v3 ? "x86-64-v3" : "baseline";
}
#else
const char *ncsa_choose_build(void) { return "baseline"; }
#endif
