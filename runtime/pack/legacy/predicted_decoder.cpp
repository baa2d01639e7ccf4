// Decodes `predicted`: replays the encoder's walk over the triangles to find each vertex's predictors, and then adds
// the residuals, one lane at a time.
#include "runtime/pack/legacy/predicted_decoder.hpp"

#include "formats/compiler.hpp"
#include "formats/unaligned.hpp"

namespace kiln {
namespace {

std::uint16_t from_zigzag(std::uint16_t value) {
    return static_cast<std::uint16_t>(value >> 1 ^ -(value & 1));
}

std::size_t total_size(std::span<const PredictionLane> lanes) {
    std::size_t size = 0;
    for (const PredictionLane& lane : lanes) size += lane.size;
    return size;
}

}  // namespace

bool PredictedDecoder::decode(std::span<const std::byte> stream, std::span<const std::byte> indices,
                              std::uint32_t index_size, std::span<std::byte> vertices, std::uint32_t stride) {
    const auto count = static_cast<std::uint32_t>(vertices.size() / stride);
    PredictionHeader header;
    if (count > max_coded_vertices || !take(stream, &header) || header.lane_count > stride) return false;

    walk_.start(count);
    for (std::uint32_t number = 0; number < header.run_count; ++number) {
        PredictionRun run;
        if (!take(stream, &run) || std::uint64_t{run.triangle_count} * 3 * index_size > indices.size()) return false;
        if (index_size == 2) {
            walk_.add_triangles(reinterpret_cast<const std::uint16_t*>(indices.data()), run);
        } else {
            walk_.add_triangles(reinterpret_cast<const std::uint32_t*>(indices.data()), run);
        }
        indices = indices.subspan(std::size_t{run.triangle_count} * 3 * index_size);
    }
    const std::span<const PredictionStep> steps = walk_.finish();

    std::array<PredictionLane, max_vertex_stride> storage;
    std::span<const PredictionLane> lanes(storage.data(), header.lane_count);
    if (!take(stream, storage.data(), lanes.size()) || !read_duplicates(stream, count) ||
        stream.size() != total_size(lanes) * count)
        return false;
    for (const PredictionLane& lane : lanes) {
        if (lane.size - 1U > 1 || lane.offset + lane.size + 0U > stride) return false;
    }

    std::memset(vertices.data(), 0, vertices.size());
    while (!lanes.empty()) {
        const std::span<const PredictionLane> group = lanes.first(std::min(lanes.size(), Words().size()));
        read_residuals(group, stream.data(), count);
        add_predictions(group, steps);
        scatter(group, steps, vertices.data(), stride);
        stream = stream.subspan(total_size(group) * count);
        lanes = lanes.subspan(group.size());
    }
    return true;
}

bool PredictedDecoder::read_duplicates(std::span<const std::byte>& stream, std::size_t count) {
    if (stream.size() < count) return false;
    const auto* const flags = as_uchars(stream);
    duplicate_count_ = count - static_cast<std::size_t>(std::count(flags, flags + count, 0));
    if (stream.size() < count + 2 * duplicate_count_) return false;
    stream = stream.subspan(count + 2 * duplicate_count_);
    const std::uint8_t* low = flags + count;
    std::uint16_t duplicate = 0;
    for (std::size_t step = 0; step < count; ++step) {
        duplicates_[step] = 0;
        if (flags[step] == 0) continue;
        duplicates_[step] = duplicate += from_zigzag(static_cast<std::uint16_t>(low[0] | low[duplicate_count_] << 8));
        if (duplicate == 0 || duplicate > step) return false;
        ++low;
    }
    return true;
}

void PredictedDecoder::read_residuals(std::span<const PredictionLane> lanes, const std::byte* planes,
                                      std::size_t count) {
    // Unused lanes and missing high bytes read some valid plane, and are masked or never stored.
    std::array<const std::uint8_t*, 8> low{};
    std::array<const std::uint8_t*, 8> high{};
    Words mask{};
    const auto* next = reinterpret_cast<const std::uint8_t*>(planes);
    low.fill(next);
    high.fill(next);
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        low[lane] = next;
        high[lane] = next + (lanes[lane].size - 1) * count;
        mask[lane] = lanes[lane].size == 2 ? 0xFFFF : 0xFF;
        next += lanes[lane].size * count;
    }
    rows_[0] = {};
    constexpr std::size_t tile = 64;
    for (std::size_t first = 0; first < count; first += tile) {
        const std::size_t size = std::min(tile, count - first);
        std::array<std::array<std::uint16_t, tile>, 8> columns;
        for (std::size_t lane = 0; lane < 8; ++lane) {
            for (std::size_t at = 0; at < size; ++at) {
                columns[lane][at] = from_zigzag(
                    static_cast<std::uint16_t>((low[lane][first + at] | high[lane][first + at] << 8) & mask[lane]));
            }
        }
        for (std::size_t at = 0; at < size; ++at) {
            for (std::size_t lane = 0; lane < 8; ++lane) residuals_[first + at][lane] = columns[lane][at];
        }
    }
}

void PredictedDecoder::add_predictions(std::span<const PredictionLane> lanes, std::span<const PredictionStep> steps) {
    Words across{};
    std::array<Words, 2> copies{};  // Without a duplicate, and with one.
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        across[lane] = lanes[lane].across != 0 ? 0xFFFF : 0;
        copies[1][lane] = lanes[lane].follows_duplicate != 0 ? 0xFFFF : 0;
    }
    for (std::size_t at = 0, twinned = 0; at < steps.size(); ++at) {
        const bool has_duplicate = duplicates_[at] != 0;
        const Words a = rows_[steps[at].a];
        const Words b = rows_[steps[at].b];
        const Words c = rows_[steps[at].c];
        const Words duplicate = rows_[duplicates_[at]];
        const Words copied = copies[has_duplicate ? 1 : 0];
        Words value = residuals_[has_duplicate ? steps.size() - duplicate_count_ + twinned : at - twinned];
        twinned += has_duplicate ? 1 : 0;
        KILN_KEEP_LOOP
        for (std::size_t lane = 0; lane < 8; ++lane) {
            const int predicted = a[lane] + ((b[lane] - c[lane]) & across[lane]);
            value[lane] = static_cast<std::uint16_t>(value[lane] +
                                                     ((predicted & ~copied[lane]) | (duplicate[lane] & copied[lane])));
        }
        rows_[at + 1] = value;
    }
}

void PredictedDecoder::scatter(std::span<const PredictionLane> lanes, std::span<const PredictionStep> steps,
                               std::byte* vertices, std::size_t stride) const {
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        std::byte* const column = vertices + lanes[lane].offset;
        const auto copy = [&](auto size) {
            for (std::size_t at = 0; at < steps.size(); ++at) {
                std::memcpy(column + steps[at].vertex * stride, &rows_[at + 1][lane], size);
            }
        };
        if (lanes[lane].size == 2) {
            copy(std::integral_constant<std::size_t, 2>());
        } else {
            copy(std::integral_constant<std::size_t, 1>());
        }
    }
}

}  // namespace kiln
