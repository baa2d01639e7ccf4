#pragma once

#include <cstddef>
#include <cstdint>

namespace kiln {

/// 64-bit XXH3, with the widest vector instructions that this CPU has.
std::uint64_t checksum(const void* data, std::size_t size, std::uint64_t seed = 0);

/// XXH3 has no use for vectors up to this size.
inline constexpr std::size_t longest_short_input = 240;

/// The same result. Only for CPUs with AVX2.
std::uint64_t checksum_avx2(const void* data, std::size_t size, std::uint64_t seed);

}  // namespace kiln
