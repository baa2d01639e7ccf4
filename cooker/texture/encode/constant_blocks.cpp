#include "cooker/texture/encode/constant_blocks.hpp"

#include <glm/geometric.hpp>

#include "cooker/texture/blocks/decode.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// What one colour may add to a block's mean squared error: a share of that, and the square of half a step.
constexpr float tolerated_share = 0.3F;
constexpr float tolerated_floor = 0.25F;

/// A further allowance for the colour of the block before, which is cheaper still.
constexpr float tolerated_for_repeat = 0.05F;

/// A "void extent" block with no extent, whose other eight bytes are a colour of sixteen bits a channel.
constexpr std::uint64_t one_color_header = 0xFFFFFFFFFFFFFDFC;

/// The texels of one block, and their sums.
class SourceBlock {
public:
    SourceBlock(const Pixels<Rgba8>& source, glm::uvec2 corner, glm::uvec2 size, glm::vec4 weights)
        : first_(corner), end_(glm::min(corner + size, {source.width, source.height})), weights_(weights) {
        for_each([&](std::size_t x, std::size_t y) {
            const glm::ivec4 value = source.at(x, y);
            ++count_;
            values_ += value;
            squares_ += value * value;
        });
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (std::size_t y = first_.y; y < end_.y; ++y) {
            for (std::size_t x = first_.x; x < end_.x; ++x) visit(x, y);
        }
    }

    [[nodiscard]] glm::ivec4 mean() const { return (values_ + count_ / 2) / count_; }

    [[nodiscard]] float error_of(glm::ivec4 color) const {
        return weighted_mean(squares_ - 2 * color * values_ + count_ * color * color);
    }

    [[nodiscard]] float error_between(const Pixels<Rgba8>& source, const Pixels<Rgba8>& decoded) const {
        glm::ivec4 squares(0);
        for_each([&](std::size_t x, std::size_t y) {
            const glm::ivec4 error = glm::ivec4(source.at(x, y)) - glm::ivec4(decoded.at(x, y));
            squares += error * error;
        });
        return weighted_mean(squares);
    }

private:
    [[nodiscard]] float weighted_mean(glm::ivec4 squares) const {
        return glm::dot(glm::vec4(squares), weights_) / static_cast<float>(count_);
    }

    glm::uvec2 first_;
    glm::uvec2 end_;
    glm::vec4 weights_;
    int count_ = 0;
    glm::ivec4 values_{0};
    glm::ivec4 squares_{0};
};

std::vector<SourceBlock> source_blocks_of(const Pixels<Rgba8>& source, TexelBlock block, glm::vec4 weights) {
    std::vector<SourceBlock> source_blocks;
    for (std::uint32_t top = 0; top < source.height; top += block.height) {
        for (std::uint32_t left = 0; left < source.width; left += block.width)
            source_blocks.emplace_back(source, glm::uvec2(left, top), glm::uvec2(block.width, block.height), weights);
    }
    return source_blocks;
}

/// Spares the compressor the blocks that will be one colour whatever it finds.
Pixels<Rgba8> flatten_plainest(Pixels<Rgba8> pixels, std::span<const SourceBlock> source_blocks) {
    for (const SourceBlock& source_block : source_blocks) {
        const Rgba8 mean = source_block.mean();
        if (source_block.error_of(mean) <= tolerated_floor)
            source_block.for_each([&](std::size_t x, std::size_t y) { pixels.at(x, y) = mean; });
    }
    return pixels;
}

}  // namespace

void compress_with_constant_blocks(const Pixels<Rgba8>& source, std::uint32_t format, glm::vec4 weights,
                                   std::span<std::byte> blocks, const AstcCompressor& compress) {
    const TexelBlock block = texel_block(format);
    const std::vector<SourceBlock> source_blocks = source_blocks_of(source, block, weights);
    Pixels<Rgba8> flattened = flatten_plainest(source, source_blocks);
    compress(flattened);

    const Pixels<Rgba8> decoded = decode_to_bytes({format, source.width, source.height, blocks});
    glm::ivec4 color = source_blocks.front().mean();
    for (std::size_t at = 0; at < source_blocks.size(); ++at) {
        const SourceBlock& source_block = source_blocks[at];
        const float plain_error = source_block.error_of(source_block.mean());
        if (plain_error > source_block.error_between(source, decoded) * (1 + tolerated_share) + tolerated_floor)
            continue;
        if (source_block.error_of(color) > plain_error + tolerated_for_repeat) color = source_block.mean();
        store(&blocks[at * block.size], one_color_header);
        store(&blocks[at * block.size + sizeof one_color_header], glm::u16vec4(color * 0x101));
    }
}

}  // namespace kiln::cooker
