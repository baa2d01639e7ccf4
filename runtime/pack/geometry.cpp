// Geometry for the CPU: positions as floats and indices of 32 bits, from any layout and from collision meshes.
#include <algorithm>
#include <cmath>

#include "formats/encodings.hpp"
#include "formats/unaligned.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln {
namespace {

/// A cooked position is finite.
float half_to_float(std::uint16_t half) {
    const int exponent = half >> 10 & 31;
    const int fraction = half & 1023;
    const float size =
        std::ldexp(static_cast<float>(exponent == 0 ? fraction : fraction + 1024), std::max(exponent, 1) - 25);
    return (half & 0x8000) != 0 ? -size : size;
}

/// Value `number` of a field, as a vertex shader gets it.
float read_value(const std::byte* field, Encoding encoding, std::uint32_t number) {
    const std::byte* const at = field + std::size_t{number} * value_size(encoding);
    const auto ten_bits = [&] { return load<std::uint32_t>(field) << (22 - 10 * number); };
    switch (encoding) {
        case Encoding::f32: return load<float>(at);
        case Encoding::f16: return half_to_float(load<std::uint16_t>(at));
        case Encoding::unorm8: return static_cast<float>(load<std::uint8_t>(at)) / 255;
        case Encoding::oct8:
        case Encoding::snorm8: return static_cast<float>(load<std::int8_t>(at)) / 127;
        case Encoding::unorm16: return static_cast<float>(load<std::uint16_t>(at)) / 65535;
        case Encoding::oct16:
        case Encoding::snorm16: return static_cast<float>(load<std::int16_t>(at)) / 32767;
        case Encoding::u8: return load<std::uint8_t>(at);
        case Encoding::i8: return load<std::int8_t>(at);
        case Encoding::u16: return load<std::uint16_t>(at);
        case Encoding::i16: return load<std::int16_t>(at);
        case Encoding::u32: return static_cast<float>(load<std::uint32_t>(at));
        case Encoding::i32: return static_cast<float>(load<std::int32_t>(at));
        case Encoding::unorm10: return static_cast<float>(ten_bits() >> 22) / 1023;
        case Encoding::snorm10: return static_cast<float>(static_cast<std::int32_t>(ten_bits()) >> 22) / 511;
    }
    return 0;
}

Error bad_request(const PackData& pack) {
    return pack.error(ErrorCode::invalid_argument, "there is no such mesh, or the memory is too small for it");
}

}  // namespace

Result<void> Pack::decode_positions(std::uint32_t mesh, std::span<Float3> out) const {
    if (mesh >= tables().meshes.size() || out.size() < tables().meshes[mesh].vertex_count) return bad_request(*data_);
    const MeshRecord& record = tables().meshes[mesh];
    const LayoutRecord& layout = tables().layouts[record.layout];
    const std::uint64_t size = tables().blobs[record.vertex_blob].size;
    const HeapBytes vertices = allocate_bytes(size);
    if (!vertices) return data_->error(ErrorCode::out_of_memory, "no memory for the mesh's vertices");
    KILN_TRY(decode_blob(record.vertex_blob, {vertices.get(), static_cast<std::size_t>(size)}));

    const Decoding& decoding = record.decoding;
    std::ranges::fill(out.first(record.vertex_count), decoding.position_offset);
    for (const FieldRecord& field : tables().fields[layout.fields]) {
        if (field.attribute != Attribute::position) continue;
        for (std::uint32_t number = 0, axis = field.first_component; number < field.count && axis < 3;
             ++number, ++axis) {
            for (std::size_t vertex = 0; vertex < record.vertex_count; ++vertex) {
                out[vertex][axis] +=
                    decoding.position_scale *
                    read_value(&vertices[vertex * layout.stride + field.offset], field.encoding, number);
            }
        }
    }
    return {};
}

Result<void> Pack::decode_indices(std::uint32_t mesh, std::span<std::uint32_t> out) const {
    if (mesh >= tables().meshes.size() || out.size() < tables().meshes[mesh].index_count) return bad_request(*data_);
    const MeshRecord& record = tables().meshes[mesh];
    const std::size_t index_size = data_->buffer_of(record.index_blob).stride;
    const std::span<std::byte> bytes = std::as_writable_bytes(out).first(record.index_count * index_size);
    KILN_TRY(data_->decode_range(tables().blobs[record.index_blob].offset, bytes));
    // From the end, so that no index is overwritten before it has been widened.
    for (std::size_t at = index_size == 2 ? record.index_count : 0; at-- > 0;)
        out[at] = load<std::uint16_t>(&bytes[2 * at]);
    return {};
}

Result<void> Pack::decode_collision(std::uint32_t collision, std::span<Float3> positions,
                                    std::span<std::uint32_t> indices) const {
    if (collision >= tables().collisions.size()) return bad_request(*data_);
    const CollisionRecord& record = tables().collisions[collision];
    if (positions.size() < record.vertex_count || indices.size() < record.index_count) return bad_request(*data_);
    positions = positions.first(record.vertex_count);
    indices = indices.first(record.index_count);
    const std::uint64_t start = tables().blobs[record.blob].offset;
    KILN_TRY(data_->decode_range(start, std::as_writable_bytes(positions)));
    KILN_TRY(data_->decode_range(start + positions.size_bytes(), std::as_writable_bytes(indices)));
    if (std::ranges::any_of(indices, [&](std::uint32_t index) { return index >= record.vertex_count; }))
        return data_->damaged("collisions", collision, "has an index out of range");
    return {};
}

}  // namespace kiln
