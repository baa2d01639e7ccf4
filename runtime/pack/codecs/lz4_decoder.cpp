// LZ4's block format is a list of sequences, each of some literal bytes and then a match: a copy of earlier output. The
// last has no match. Both are copied in whole pieces, and the next copy overwrites the excess.
#include "runtime/pack/codecs/lz4_decoder.hpp"

#include <array>
#include <cstdint>

#include "formats/unaligned.hpp"

namespace kiln {
namespace {

using Piece = std::array<std::byte, 16>;

constexpr std::size_t long_length = 15;
constexpr std::size_t min_match_length = 4;

/// The longest length that half of a token can give goes on in further bytes, up to one that is not 255.
bool extend_length(std::size_t& length, const std::byte*& in, const std::byte* in_end) {
    for (std::uint8_t more = 255; more == 255; length += more) {
        if (in == in_end) return false;
        more = load<std::uint8_t>(in++);
    }
    return true;
}

void copy_match(std::byte* out, std::size_t offset, std::size_t length) {
    const std::byte* from = out - offset;
    std::byte* const end = out + length;
    if (offset < sizeof(Piece)) {
        // The match overlaps itself, and so repeats the first `offset` bytes of this.
        for (const auto pattern = load<Piece>(from); out < end; out += offset) store(out, pattern);
        return;
    }
    do {
        store(out, load<Piece>(from));
        store(out + sizeof(Piece), load<Piece>(from + sizeof(Piece)));
        from += 2 * sizeof(Piece);
        out += 2 * sizeof(Piece);
    } while (out < end);
}

/// Returns the end of what it wrote, or null.
std::byte* decode_block(std::span<const std::byte> block, std::byte* const start, const std::byte* const limit) {
    const std::byte* in = block.data();
    const std::byte* const in_end = in + block.size();
    const auto left = [](const std::byte* at, const std::byte* end) { return static_cast<std::size_t>(end - at); };
    for (std::byte* out = start; in != in_end;) {
        const auto token = load<std::uint8_t>(in++);
        std::size_t length = token >> 4;
        if (length < long_length && left(in, in_end) >= sizeof(Piece) && length <= left(out, limit)) {
            store(out, load<Piece>(in));
        } else {
            if (length == long_length && !extend_length(length, in, in_end)) break;
            if (length > left(in, in_end) || length > left(out, limit)) break;
            std::memcpy(out, in, length);
            if (length == left(in, in_end)) return out + length;
            if (left(in + length, in_end) < sizeof(std::uint16_t)) break;
        }
        out += length;
        const std::size_t offset = load<std::uint16_t>(in + length);
        in += length + sizeof(std::uint16_t);

        length = token & long_length;
        if (length == long_length && !extend_length(length, in, in_end)) break;
        length += min_match_length;
        if (offset - 1 >= left(start, out) || length > left(out, limit)) break;
        copy_match(out, offset, length);
        out += length;
    }
    return nullptr;
}

}  // namespace

std::span<const std::byte> decode_lz4_blocks(std::span<const std::byte> blocks, std::span<std::byte> out) {
    std::byte* end = out.data();
    while (!blocks.empty()) {
        std::uint32_t size = 0;
        if (!take(blocks, &size) || size > blocks.size()) return {};
        end = decode_block(blocks.first(size), end, out.data() + out.size() - lz4_margin);
        if (end == nullptr) return {};
        blocks = blocks.subspan(size);
    }
    return {out.data(), end};
}

}  // namespace kiln
