// All that kiln asks of a compiler beyond standard C++. MSVC itself has never compiled this.
#pragma once

#include <cstdint>

#if defined(__x86_64__) || defined(_M_X64)
#define KILN_HAS_SSE2
#include <emmintrin.h>
#endif

#ifdef _WIN32
#define KILN_EXPORT __declspec(dllexport)
#else
#define KILN_EXPORT [[gnu::visibility("default")]]
#endif

#if defined(__GNUC__) || defined(__clang__)
/// For a function whose parameter number `at` is a format for `vprintf`.
#define KILN_TAKES_FORMAT(at) [[gnu::format(printf, at, 0)]]

/// For a function into which all that it calls is to be inlined.
#define KILN_FLATTEN [[gnu::flatten]]

/// For a function that must be inlined to keep its vectors in registers, and for one that is too large to repeat.
#define KILN_INLINE [[gnu::always_inline]] inline
#define KILN_NOINLINE [[gnu::noinline]]

/// Before a loop of up to sixteen turns that must be unrolled.
#define KILN_UNROLL _Pragma("GCC unroll 16")

/// Before a short loop that would not be vectorised if it were unrolled first.
#define KILN_KEEP_LOOP _Pragma("GCC unroll 1")
#define KILN_PREFETCH(address) __builtin_prefetch(address)
#else
#define KILN_TAKES_FORMAT(at)
#define KILN_FLATTEN
#define KILN_INLINE __forceinline
#define KILN_NOINLINE __declspec(noinline)
#define KILN_UNROLL
#define KILN_KEEP_LOOP
#define KILN_PREFETCH(address) static_cast<void>(address)
#endif

// Vectors of sixteen bytes with the usual operators, which compile to SSE2 or NEON. Code that uses them also has a
// plain loop, which is all that MSVC gets.
#if defined(__has_builtin) && !defined(_MSC_VER)
#if __has_builtin(__builtin_shufflevector)
#define KILN_HAS_VECTORS
#define KILN_VECTOR [[gnu::vector_size(16)]]

/// Takes two vectors, and for each element of the result its place in those two.
#define KILN_PICK __builtin_shufflevector
#define KILN_WITH_SSSE3 [[gnu::target("ssse3")]]
#endif
#endif

#if defined(KILN_HAS_SSE2) && defined(_MSC_VER)
#include <isa_availability.h>

extern "C" int __isa_available;
#endif

namespace kiln {

/// Each level of x86-64 has all that the earlier ones have.
enum class X86Level : std::uint8_t { ssse3, sse4, avx2, avx512 };

inline bool cpu_reaches([[maybe_unused]] X86Level level) {
#if !defined(KILN_HAS_SSE2)
    return false;
#elif defined(_MSC_VER)
    return __isa_available >= (level == X86Level::avx512 ? __ISA_AVAILABLE_AVX512
                               : level == X86Level::avx2 ? __ISA_AVAILABLE_AVX2
                                                         : __ISA_AVAILABLE_SSE42);
#else
    if (level == X86Level::ssse3) return __builtin_cpu_supports("ssse3");
    if (level == X86Level::sse4) return __builtin_cpu_supports("sse4.2");
    if (level == X86Level::avx2) return __builtin_cpu_supports("avx2");
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
#endif
}

}  // namespace kiln
