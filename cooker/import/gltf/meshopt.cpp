#include "cooker/import/gltf/meshopt.hpp"

#include <meshoptimizer.h>

#include <bit>
#include <cmath>

#include "cooker/base/strings.hpp"

namespace kiln::cooker::gltf {
namespace {

enum class StreamMode : std::uint32_t { attributes, triangles, indices };
enum class Filter : std::uint32_t { none, octahedral, quaternion, exponential, color };

/// From luma and two differences to red, green and blue. The highest bit that is set in alpha gives the precision.
template <class Unsigned>
void undo_color_filter(std::span<std::byte> bytes) {
    using Color = std::array<Unsigned, 4>;
    constexpr float full = std::numeric_limits<Unsigned>::max();
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(Color)) {
        auto color = load<Color>(&bytes[at]);
        const int one = std::max((1 << std::bit_width(color[3])) - 1, 1);
        const int luma = color[0];
        const auto [orange, green] = load<std::array<std::make_signed_t<Unsigned>, 2>>(&bytes[at + sizeof(Unsigned)]);
        const int alpha = color[3] & one >> 1;
        const std::array values = {luma + orange - green, luma + green, luma - orange - green,
                                   alpha << 1 | (alpha & 1)};
        std::ranges::transform(values, color.begin(), [&](int value) {
            return static_cast<Unsigned>(
                std::lround(static_cast<float>(std::clamp(value, 0, one)) * (full / static_cast<float>(one))));
        });
        store(&bytes[at], color);
    }
}

bool decode(StreamMode mode, ByteSpan source, std::size_t count, std::size_t stride, Bytes& out) {
    constexpr std::byte version_1{0xA1};
    if (mode == StreamMode::triangles)
        return meshopt_decodeIndexBuffer(out.data(), count, stride, as_uchars(source), source.size()) == 0;
    if (mode == StreamMode::indices)
        return meshopt_decodeIndexSequence(out.data(), count, stride, as_uchars(source), source.size()) == 0;
    if (!source.empty() && source[0] == version_1) return decode_attributes_v1(source, stride, out);
    return meshopt_decodeVertexBuffer(out.data(), count, stride, as_uchars(source), source.size()) == 0;
}

}  // namespace

Json meshopt_extension(const Json& owner) {
    const Json newer = owner.extension("KHR_meshopt_compression");
    return newer ? newer : owner.extension("EXT_meshopt_compression");
}

// meshoptimizer only asserts its parameters, so each is checked here.
Bytes decode_meshopt(const Json& packed, ByteSpan source, std::size_t count, std::size_t stride) {
    const auto mode = static_cast<StreamMode>(packed["mode"].choice(Names<3>{"ATTRIBUTES", "TRIANGLES", "INDICES"}));
    const auto filter = static_cast<Filter>(
        packed["filter"].choice(Names<5>{"NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"}, "NONE"));
    const bool suits_mode = mode == StreamMode::attributes ? stride != 0 && stride % 4 == 0
                                                           : (stride == 2 || stride == 4) && filter == Filter::none;
    const bool suits_filter = filter == Filter::octahedral || filter == Filter::color
                                  ? stride <= 8
                                  : filter != Filter::quaternion || stride == 8;
    if (!suits_mode || !suits_filter || count == 0 || (mode == StreamMode::triangles && count % 3 != 0)) {
        packed.fail("has a count, stride, mode and filter that do not go together");
    }
    Bytes bytes(count * stride);
    if (!decode(mode, source, count, stride, bytes)) packed.fail("does not decode");
    if (filter == Filter::octahedral) meshopt_decodeFilterOct(bytes.data(), count, stride);
    if (filter == Filter::quaternion) meshopt_decodeFilterQuat(bytes.data(), count, stride);
    if (filter == Filter::exponential) meshopt_decodeFilterExp(bytes.data(), count, stride);
    if (filter == Filter::color)
        stride == 4 ? undo_color_filter<std::uint8_t>(bytes) : undo_color_filter<std::uint16_t>(bytes);
    return bytes;
}

}  // namespace kiln::cooker::gltf
