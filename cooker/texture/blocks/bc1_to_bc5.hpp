// The two kinds of sub-block from which BC1 to BC5 are made. Devices may interpolate in slightly different ways; this
// rounds down, as Mesa and most tools do.
#pragma once

#include <algorithm>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// What it means when the first endpoint is not the larger.
enum class SecondOrder : std::uint8_t { nothing, three_colors_and_black, three_colors_and_transparent };

/// Eight bytes: two endpoints of 5, 6 and 5 bits, and sixteen indices of 2 bits.
inline Tile<Rgba8> decode_bc1(const std::byte* bytes, SecondOrder second_order) {
    const auto codes = load<std::array<std::uint16_t, 2>>(bytes);
    const auto expand = [](std::uint32_t code) {
        return glm::uvec3((code >> 11) * 33 / 4, (code >> 5 & 63) * 65 / 16, (code & 31) * 33 / 4);
    };
    const auto opaque = [](glm::uvec3 color) { return color.r | color.g << 8 | color.b << 16 | opaque_bits; };
    const glm::uvec3 first = expand(codes[0]);
    const glm::uvec3 second = expand(codes[1]);
    std::array<std::uint32_t, 4> palette = {opaque(first), opaque(second), opaque((2U * first + second) / 3U),
                                            opaque((first + 2U * second) / 3U)};
    if (second_order != SecondOrder::nothing && codes[0] <= codes[1]) {
        palette[2] = opaque((first + second) / 2U);
        palette[3] = second_order == SecondOrder::three_colors_and_black ? opaque_bits : 0;
    }
    Tile<Rgba8> tile;
    const auto indices = load<std::uint32_t>(bytes + 4);
    for (std::size_t at = 0; at < tile.size(); ++at) set_bits(tile[at], palette[indices >> (2 * at) & 3]);
    return tile;
}

/// Eight bytes: two endpoints of 8 bits, and sixteen indices of 3 bits. Signed values come out as 0 to 255 for -1 to 1.
inline Tile<std::uint8_t> decode_bc4(const std::byte* bytes, bool is_signed) {
    const auto endpoint = [&](std::size_t end) {
        if (!is_signed) return int{load<std::uint8_t>(bytes + end)};
        return ((std::max<int>(load<std::int8_t>(bytes + end), -127) + 127) * 255 + 127) / 254;
    };
    const int first = endpoint(0);
    const int second = endpoint(1);
    std::array<int, 8> palette = {first, second, 0, 0, 0, 0, 0, 255};
    if (first > second) {
        for (int step = 1; step < 7; ++step) palette[step + 1] = (first * (7 - step) + second * step) / 7;
    } else {
        for (int step = 1; step < 5; ++step) palette[step + 1] = (first * (5 - step) + second * step) / 5;
    }
    Tile<std::uint8_t> tile;
    const std::uint64_t indices = load<std::uint64_t>(bytes) >> 16;
    for (std::size_t at = 0; at < tile.size(); ++at)
        tile[at] = static_cast<std::uint8_t>(palette[indices >> (3 * at) & 7]);
    return tile;
}

}  // namespace kiln::cooker
