// Checks the header of a `blocks_rans` chunk, and finds the model and the stream of each plane.
#include "runtime/pack/blocks_rans/decoder.hpp"

#include "formats/limits.hpp"
#include "formats/unaligned.hpp"
#include "runtime/pack/blocks_rans/plane_decoder.hpp"

namespace kiln::blocks_rans {
namespace {

bool is_valid(const Header& header, std::size_t parent_size, std::size_t size) {
    const std::uint64_t block_size = block_size_of(header.layout);
    const std::uint64_t parent_rows_end = std::uint64_t{header.parent_first_row} + header.parent_rows;
    return header.layout <= BlockLayout::bc7 && header.zero == 0 && header.columns <= max_columns &&
           align_up(block_size * header.columns * header.rows, buffer_alignment) == size &&
           (header.parent_columns == 0) == (header.parent_rows == 0) &&
           block_size * header.parent_columns * parent_rows_end <= parent_size;
}

bool decode_plane(const PlaneJob& job, Workspace& workspace, [[maybe_unused]] Instructions instructions) {
#ifdef KILN_HAS_AVX2_SOURCES
    if (instructions == Instructions::best && cpu_reaches(X86Level::avx2))
        return decode_plane_with_avx2(job, workspace);
#endif
    return decode_plane_plainly(job, workspace);
}

}  // namespace

bool decode(std::span<const std::byte> chunk, std::span<const std::byte> parent, std::span<std::byte> blocks,
            Workspace& workspace, Instructions instructions) {
    Header header;
    if (!take(chunk, &header) || !is_valid(header, parent.size(), blocks.size()) || blocks.empty()) return false;
    // An odd number of sub-blocks is followed by zeros.
    std::ranges::fill(blocks.last(sub_block_size), std::byte{0});
    for (std::size_t number = 0; number < plane_count_of(header.layout); ++number) {
        PlaneJob job{{header, number, parent.data()}, blocks.data()};
        std::uint32_t size = 0;
        bool is_whole = take(chunk, &size);
        for_each_stored_part(job.model, job.plane.format(),
                             [&](auto* part, std::size_t count) { is_whole &= take(chunk, part, count); });
        if (!is_whole || !take(chunk, &job.states) || std::uint64_t{size} + stream_padding > chunk.size()) return false;
        job.words = chunk.first(size);
        chunk = chunk.subspan(size);
        if (!decode_plane(job, workspace, instructions)) return false;
    }
    return chunk.size() == stream_padding;
}

}  // namespace kiln::blocks_rans
