#include "cooker/texture/blocks/bc6h.hpp"

#include <algorithm>

namespace kiln::cooker {
namespace {

/// Consecutive bits of one channel of one endpoint.
struct Run {
    std::uint8_t endpoint = 0;
    std::uint8_t channel = 0;
    std::uint8_t first = 0;
    std::uint8_t count = 0;
};

using Runs = std::array<Run, 24>;

constexpr std::uint8_t place_in(std::string_view letters, char letter) {
    return static_cast<std::uint8_t>(letters.find(letter));
}

constexpr Runs parse_layout(std::string_view text) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    Runs runs{};
    for (Run* next = runs.data(); !text.empty();) {
        const std::string_view word = text.substr(0, text.find(' '));
        text.remove_prefix(std::min(word.size() + 1, text.size()));
        Run run{place_in("wxyz", word[1]), place_in("rgb", word[0]), place_in(digits, word[2]), 1};
        const std::uint8_t last = place_in(digits, word.back());
        for (; run.first > last; --run.first) *next++ = run;
        run.count = static_cast<std::uint8_t>(last - run.first + 1);
        *next++ = run;
    }
    return runs;
}

constexpr auto layouts = [] {
    std::array<Runs, bc6h_modes.size()> all{};
    for (std::size_t mode = 0; mode < all.size(); ++mode) all[mode] = parse_layout(bc6h_modes[mode].layout);
    return all;
}();

/// The mode must be known.
void transfer(auto& stream, Bc6hBlock& block) {
    const Bc6hMode& mode = bc6h_modes[block.mode];
    std::uint32_t code = mode.code;
    stream.field(code, code < 2 ? 2 : 5);
    for (const Run& run : layouts[block.mode])
        stream.field(block.endpoints[run.endpoint][run.channel], run.count, run.first);
    if (mode.subset_count == 2) stream.field(block.partition, 5);
    Partition{mode.subset_count, block.partition}.transfer_indices(stream, block.indices, mode.index_bits());
}

int extend_sign(int value, std::uint32_t bits) {
    const int sign = 1 << (bits - 1);
    return (value ^ sign) - sign;
}

/// To sixteen bits. The extremes stay extremes, and other values go to the middle of their step.
int unquantize(int code, std::uint32_t bits, bool is_signed) {
    const int value = is_signed ? extend_sign(code, bits) : code;
    if (bits == 16 || value == 0) return value;
    const int size = std::abs(value);
    const std::uint32_t size_bits = is_signed ? bits - 1 : bits;
    const int largest = is_signed ? 0x7FFF : 0xFFFF;
    const int wide = size >= (1 << size_bits) - 1 ? largest : (2 * size + 1) << (15 - bits);
    return value < 0 ? -wide : wide;
}

/// Scaling by 31/32 of the range keeps clear of infinity and NaN.
std::uint16_t to_half(int value, bool is_signed) {
    constexpr int sign_bit = 0x8000;
    const int size = std::abs(value) * 31 >> (is_signed ? 5 : 6);
    return static_cast<std::uint16_t>(value < 0 ? size | sign_bit : size);
}

void widen_endpoints(Bc6hBlock& block, bool is_signed) {
    const Bc6hMode& mode = bc6h_modes[block.mode];
    for (int channel = 0; channel < 3; ++channel) {
        const int base = block.endpoints[0][channel];
        for (std::uint32_t end = 0; end < 2 * mode.subset_count; ++end) {
            int code = block.endpoints[end][channel];
            if (const std::uint32_t bits = mode.difference_bits[channel]; end != 0 && bits != 0)
                code = (base + extend_sign(code, bits)) & ((1 << mode.endpoint_bits) - 1);
            block.endpoints[end][channel] = unquantize(code, mode.endpoint_bits, is_signed);
        }
    }
}

}  // namespace

BlockBits pack_bc6h(Bc6hBlock block) {
    const Bc6hMode& mode = bc6h_modes[block.mode];
    const Partition partition{mode.subset_count, block.partition};
    for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) {
        const std::uint32_t first = 2 * subset;
        if (partition.turn_for_anchor(block.indices, subset, mode.index_bits()))
            std::swap(block.endpoints[first], block.endpoints[first + 1]);
    }
    for (std::size_t end = 1; mode.difference_bits[0] != 0 && end < block.endpoints.size(); ++end)
        block.endpoints[end] -= block.endpoints[0];
    BlockBitWriter writer;
    transfer(writer, block);
    return writer.bits;
}

Tile<Rgba16f> decode_bc6h(const std::byte* bytes, bool is_signed) {
    Tile<Rgba16f> tile;
    tile.fill({0, 0, 0, half_one});
    const std::uint32_t start = load<std::uint8_t>(bytes);
    const auto mode = std::ranges::find(bc6h_modes, (start & 3) < 2 ? start & 3 : start & 31, &Bc6hMode::code);
    if (mode == bc6h_modes.end()) return tile;

    Bc6hBlock block{static_cast<std::uint32_t>(mode - bc6h_modes.begin())};
    BlockBitReader reader(bytes);
    transfer(reader, block);
    widen_endpoints(block, is_signed);
    for (std::uint32_t at = 0; at < block_texels; ++at) {
        const std::uint32_t first = 2 * Partition{mode->subset_count, block.partition}.subset_of(at);
        for (int channel = 0; channel < 3; ++channel) {
            tile[at][channel] =
                to_half(interpolate(block.endpoints[first][channel], block.endpoints[first + 1][channel],
                                    block.indices[at], mode->index_bits()),
                        is_signed);
        }
    }
    return tile;
}

}  // namespace kiln::cooker
