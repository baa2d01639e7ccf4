// A slice of one level has half the rows of blocks of one of the level before, and is that one's parent. So a thread
// can decode a band of the image from coarse to fine, and needs nothing from another. The last level that is sliced
// here is only a parent, for many bands, and is left to zstd.
#include "cooker/pack/compress/texture_slices.hpp"

#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// In a smaller level, the model and the states would cost more than rANS saves.
constexpr std::size_t min_predicted_level = 8 << 10;

struct LevelRows {
    LevelRows(const TexelCoding& coding, std::uint32_t level)
        : offset(level_offset(coding.shape, level)),
          columns((mip_extent(coding.shape.width, level) + 3) / 4),
          row_size(columns * blocks_rans::block_size_of(coding.layout)),
          rows(level_size(coding.shape, level) / row_size) {}

    [[nodiscard]] std::size_t rows_from(std::size_t row) const { return std::min(slice_rows, rows - row); }

    std::size_t offset;
    std::size_t columns;
    std::size_t row_size;
    std::size_t rows;  ///< Of all layers.
    std::size_t slice_rows = 0;
    std::size_t first_slice = 0;
    bool is_predicted = false;
};

std::vector<LevelRows> plan_levels(const TexelCoding& coding) {
    std::vector<LevelRows> levels;
    for (std::uint32_t number = 0; number < coding.shape.level_count; ++number) {
        LevelRows level(coding, number);
        level.is_predicted = number < blocks_rans::max_ancestors && level.rows * level.row_size >= min_predicted_level;
        if (number == 0) {
            level.slice_rows = std::bit_floor(max_chunk_size / level.row_size);
        } else {
            const LevelRows& finer = levels.back();
            level.slice_rows = finer.slice_rows / 2;
            level.first_slice = finer.first_slice + (finer.rows + finer.slice_rows - 1) / finer.slice_rows;
        }
        if (!level.is_predicted)
            level.slice_rows =
                std::max(level.slice_rows, std::bit_floor(blocks_rans::max_parent_size / 2 / level.row_size));
        levels.push_back(level);
        if (!level.is_predicted) break;
    }
    return levels;
}

void link_to_parent(std::span<ChunkSlice> slices, std::size_t child, std::size_t child_row, const LevelRows& coarser,
                    ByteSpan texels) {
    const std::size_t row = child_row / 2;
    if (row >= coarser.rows) return;
    const std::size_t parent = coarser.first_slice + row / coarser.slice_rows;
    const std::size_t first_row = row % coarser.slice_rows;
    SlicePrediction& prediction = *slices[child].prediction;
    prediction.parent_distance = static_cast<std::uint32_t>(parent - child);
    prediction.parent = texels.subspan(slices[parent].offsets[0], slices[parent].sizes[0]);
    prediction.header.parent_columns = static_cast<std::uint16_t>(coarser.columns);
    prediction.header.parent_first_row = static_cast<std::uint16_t>(first_row);
    prediction.header.parent_rows = static_cast<std::uint16_t>(coarser.rows_from(row - first_row) - first_row);
}

}  // namespace

std::vector<ChunkSlice> slice_finest_levels(const TexelCoding& coding, ByteSpan texels) {
    std::vector<ChunkSlice> slices;
    if (coding.layout == BlockLayout::astc || LevelRows(coding, 0).columns > blocks_rans::max_columns) return slices;
    const std::vector<LevelRows> levels = plan_levels(coding);
    if (!levels[0].is_predicted) return slices;
    for (const LevelRows& level : levels) {
        for (std::size_t row = 0; row < level.rows; row += level.slice_rows) {
            ChunkSlice& slice = slices.emplace_back();
            slice.offsets[0] = level.offset + row * level.row_size;
            slice.sizes[0] = align_up(level.rows_from(row) * level.row_size, buffer_alignment);
            if (!level.is_predicted) continue;
            slice.prediction = {{.layout = coding.layout,
                                 .columns = static_cast<std::uint16_t>(level.columns),
                                 .rows = static_cast<std::uint16_t>(level.rows_from(row))}};
        }
    }
    // The coarser levels join the last slice where that stays as small as a parent's usual size.
    if (const std::size_t rest = texels.size() - levels.back().offset;
        !levels.back().is_predicted && rest <= blocks_rans::max_parent_size / 2)
        slices.back().sizes[0] = texels.size() - slices.back().offsets[0];

    for (std::size_t number = 0; number + 1 < levels.size(); ++number) {
        const LevelRows& level = levels[number];
        for (std::size_t row = 0; row < level.rows; row += level.slice_rows)
            link_to_parent(slices, level.first_slice + row / level.slice_rows, row, levels[number + 1], texels);
    }
    return slices;
}

}  // namespace kiln::cooker
