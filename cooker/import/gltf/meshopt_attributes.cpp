// Appendix A of KHR_meshopt_compression. Elements come in blocks, and a block holds one plane of deltas for each byte
// of an element. A plane is groups of sixteen deltas, each group with as few bits as suit it and whole bytes for the
// outliers. How four bytes of deltas apply to the element before is given by their channel's mode.
#include <bit>

#include "cooker/import/gltf/meshopt.hpp"

namespace kiln::cooker::gltf {
namespace {

constexpr std::size_t group_size = 16;
constexpr std::size_t max_block_elements = 256;
constexpr std::size_t max_block_bytes = 8192;
constexpr std::size_t min_tail_size = 24;

using Plane = std::array<std::uint8_t, max_block_elements>;

/// Past its end it gives zeros, and remembers that.
class Stream {
public:
    explicit Stream(ByteSpan bytes) : bytes_(bytes) {}

    std::uint8_t next() { return ++at_ <= bytes_.size() ? std::to_integer<std::uint8_t>(bytes_[at_ - 1]) : 0; }

    Plane take(std::size_t count) {
        Plane taken{};
        for (std::size_t at = 0; at < count; ++at) taken[at] = next();
        return taken;
    }

    [[nodiscard]] bool is_overrun() const { return at_ > bytes_.size(); }
    [[nodiscard]] bool is_used_up() const { return at_ == bytes_.size(); }

private:
    ByteSpan bytes_;
    std::size_t at_ = 0;
};

std::uint32_t two_bits(const Plane& packed, std::size_t at) {
    return packed[at / 4] >> at % 4 * 2 & 3;
}

void read_group(Stream& stream, std::uint32_t bits, std::uint8_t* deltas) {
    if (bits == 0) return;
    const std::uint32_t sentinel = (1U << bits) - 1;
    std::uint32_t byte = 0;
    for (std::uint32_t at = 0; at < group_size; ++at) {
        const std::uint32_t place = at * bits % 8;
        if (place == 0) byte = stream.next();
        // Single bits run from the lowest, and wider values from the highest.
        deltas[at] = static_cast<std::uint8_t>(byte >> (bits == 1 ? place : 8 - bits - place) & sentinel);
    }
    for (std::size_t at = 0; bits < 8 && at < group_size; ++at) {
        if (deltas[at] == sentinel) deltas[at] = stream.next();
    }
}

Plane read_plane(Stream& stream, std::uint32_t control, std::size_t count) {
    constexpr std::uint32_t all_zero = 2;
    constexpr std::uint32_t literal = 3;
    constexpr std::array<std::uint32_t, 5> widths = {0, 1, 2, 4, 8};
    if (control == literal) return stream.take(count);
    Plane deltas{};
    if (control == all_zero) return deltas;
    const std::size_t groups = (count + group_size - 1) / group_size;
    const Plane header = stream.take((groups + 3) / 4);
    for (std::size_t group = 0; group < groups; ++group)
        read_group(stream, widths[control + two_bits(header, group)], &deltas[group * group_size]);
    return deltas;
}

/// Adds zigzag-coded lanes of `bits` bits, with no carry between them.
std::uint32_t add_lanes(std::uint32_t before, std::uint32_t deltas, std::uint32_t bits) {
    const std::uint32_t mask = (1U << bits) - 1;
    std::uint32_t sum = 0;
    for (std::uint32_t shift = 0; shift < 32; shift += bits) {
        const std::uint32_t zigzag = deltas >> shift & mask;
        sum |= (((before >> shift) + (zigzag >> 1 ^ (0 - (zigzag & 1)))) & mask) << shift;
    }
    return sum;
}

enum ChannelMode : std::uint8_t { byte_deltas, short_deltas, rotated_xor };

bool is_channel_mode(std::byte mode) {
    const auto value = std::to_integer<std::uint32_t>(mode);
    return value <= short_deltas || (value & 15) == rotated_xor;
}

std::uint32_t apply(std::uint32_t mode, std::uint32_t before, std::uint32_t deltas) {
    if (mode <= short_deltas) return add_lanes(before, deltas, mode == byte_deltas ? 8 : 16);
    return before ^ std::rotr(deltas, static_cast<int>(mode >> 4));
}

}  // namespace

bool decode_attributes_v1(ByteSpan source, std::size_t stride, std::span<std::byte> out) {
    const std::size_t channels = stride / 4;
    const std::size_t tail_size = std::max(stride + channels, min_tail_size);
    if (source.size() < 1 + tail_size) return false;
    const ByteSpan modes = source.last(channels);
    if (!std::ranges::all_of(modes, is_channel_mode)) return false;

    Stream stream(source.subspan(1, source.size() - 1 - tail_size));
    const std::byte* before = source.last(stride + channels).data();
    const std::size_t block_size =
        std::min(max_block_bytes / stride / group_size * group_size, max_block_elements) * stride;
    for (std::size_t start = 0; start < out.size() && !stream.is_overrun(); start += block_size) {
        const std::size_t count = std::min(block_size, out.size() - start) / stride;
        const Plane controls = stream.take(channels);
        for (std::size_t channel = 0; channel < channels; ++channel) {
            std::array<Plane, 4> planes{};
            for (std::size_t at = 0; at < planes.size(); ++at)
                planes[at] = read_plane(stream, two_bits(controls, channel * 4 + at), count);
            auto value = load<std::uint32_t>(before + channel * 4);
            for (std::size_t at = 0; at < count; ++at) {
                const auto deltas = std::bit_cast<std::uint32_t>(
                    std::array{planes[0][at], planes[1][at], planes[2][at], planes[3][at]});
                value = apply(std::to_integer<std::uint32_t>(modes[channel]), value, deltas);
                store(&out[start + at * stride + channel * 4], value);
            }
        }
        before = &out[start + (count - 1) * stride];
    }
    return stream.is_used_up();
}

}  // namespace kiln::cooker::gltf
