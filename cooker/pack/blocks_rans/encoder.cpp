// Encodes `blocks_rans`: fits a model to each plane, codes the plane with it, and decodes the result to check it.
#include "cooker/pack/blocks_rans/encoder.hpp"

#include "cooker/pack/blocks_rans/fitter.hpp"
#include "cooker/pack/blocks_rans/lane_writer.hpp"
#include "runtime/pack/blocks_rans/decoder.hpp"

namespace kiln::blocks_rans {
namespace {

Model fit_model(const Plane& plane, const SourceBlocks& source, Workspace& workspace) {
    // More would hardly improve the weights.
    constexpr std::size_t sampled_groups = 96;
    const std::size_t groups = (plane.header.columns + lane_count - 1) / lane_count * plane.header.rows;
    const auto fitter = std::make_unique<Fitter>(source, std::max<std::size_t>(groups / sampled_groups, 1));
    for (int pass = 0; pass < Fitter::pass_count; ++pass) {
        code_plane(*fitter, plane, workspace);
        fitter->end_pass();
    }
    return fitter->model();
}

}  // namespace

cooker::Bytes encode(const Header& header, cooker::ByteSpan blocks, cooker::ByteSpan parent) {
    using namespace cooker;
    const std::unique_ptr<Workspace> workspace(new Workspace);
    Bytes chunk;
    append_value(chunk, header);
    for (std::size_t number = 0; number < plane_count_of(header.layout); ++number) {
        const Plane plane{header, number, parent.data()};
        const SourceBlocks source(plane, blocks.data());
        const Model model = fit_model(plane, source, *workspace);
        LaneWriter writer(source, model);
        code_plane(writer, plane, *workspace);
        const std::vector<std::uint16_t> stream = writer.finish();

        append_value(chunk, static_cast<std::uint32_t>(bytes_of(stream).size() - states_size));
        for_each_stored_part(model, plane.format(), [&](const auto* part, std::size_t count) {
            append(chunk, std::as_bytes(std::span(part, count)));
        });
        append(chunk, bytes_of(stream));
    }
    chunk.resize(chunk.size() + stream_padding);

    Bytes decoded(blocks.size());
    if (!decode(chunk, parent, decoded, *workspace) || !std::ranges::equal(decoded, blocks)) chunk.clear();
    return chunk;
}

}  // namespace kiln::blocks_rans
