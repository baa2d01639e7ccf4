#include "runtime/pack/packed_decoder.hpp"

#include "formats/limits.hpp"
#include "formats/unaligned.hpp"

namespace kiln {

bool PackedDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> vertices, std::uint32_t stride) {
    const std::size_t count = vertices.size() / stride;
    const std::size_t half = (count + 1) / 2;
    std::array<float, max_vertex_stride / 4> offsets;
    if (count > max_coded_vertices || !take(stream, vertices.data(), stride) ||
        !take(stream, offsets.data(), stride / 4) || !take(stream, choices_.data(), half))
        return false;
    for (std::size_t at = 0; at < half; ++at) {
        choices_[half + at] = choices_[at] >> 4;
        choices_[at] &= 15;
    }
    for (std::size_t done = stride; done < vertices.size(); done *= 2)
        std::memcpy(&vertices[done], vertices.data(), std::min(done, vertices.size() - done));
    for (std::size_t columns = 0; stream.size() != packed_padding; ++columns) {
        if (columns == stride / 2 || !add_column(stream, vertices.data(), count, stride)) return false;
    }
    for (std::size_t word = 0; word < stride / 4; ++word) {
        for (std::size_t at = word * 4; offsets[word] != 0 && at < vertices.size(); at += stride)
            store(&vertices[at], load<float>(&vertices[at]) - offsets[word]);
    }
    return true;
}

void PackedDecoder::prepare(const PackedColumn& column) {
    for (std::uint32_t codes = 0; codes < 256; ++codes) {
        biases_[codes] = lengths_[codes] = 0;
        for (std::size_t at = 0; at < 4; ++at) {
            const std::uint32_t length = column.lanes[at].length(codes >> at / 2 * 4 & 15);
            const std::uint64_t one = 1ULL << column.lanes[at].shift;
            multipliers_[at][codes] = one >> lengths_[codes];
            masks_[at][codes] = (one << length) - one;
            biases_[codes] -= (1ULL << length >> 1) * one;
            lengths_[codes] += length;
        }
    }
}

/// Takes the column's record, length codes and residuals from the front of `stream`.
bool PackedDecoder::add_column(std::span<const std::byte>& stream, std::byte* row, std::size_t count,
                               std::size_t stride) {
    PackedColumn column;
    if (!take(stream, &column) || !column.fits(stride) || stream.size() < count + packed_padding) return false;
    prepare(column);
    std::fill_n(values_.begin(), packed_lead, 0);
    std::array<std::array<std::ptrdiff_t, 16>, 3> back;
    for (std::size_t at = 0; at < 48; ++at) back[at / 16][at % 16] = -packed_predictors[at % 16][at / 16];

    const std::byte* const bytes = stream.data();
    const std::uint64_t mask = column.mask();
    const std::size_t last = (stream.size() - packed_padding) * 8;
    std::size_t position = count * 8;
    std::uint64_t* value = &values_[packed_lead];
    row += column.offset;
    for (std::size_t vertex = 0; vertex < count; ++vertex, ++value, row += stride) {
        const auto codes = std::to_integer<std::size_t>(bytes[vertex]);
        const std::uint64_t residuals = load<std::uint64_t>(bytes + position / 8) >> position % 8;
        if ((position += lengths_[codes]) > last) return false;
        std::uint64_t sum = biases_[codes];
        for (std::size_t at = 0; at < 4; ++at) sum += residuals * multipliers_[at][codes] & masks_[at][codes];
        const std::size_t choice = choices_[vertex];
        *value = (sum - value[back[2][choice]] + value[back[1][choice]] + value[back[0][choice]]) & mask;
        store(row, load<std::uint64_t>(row) | *value);
    }
    stream = stream.subspan((position + 7) / 8);
    return true;
}

}  // namespace kiln
