#include <draco/compression/decode.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>

#include "cooker/import/gltf/parts.hpp"

namespace kiln::cooker::gltf {
namespace {

/// The larger of the vertex and face counts in the stream's header. Draco allocates for them before it checks them.
std::uint64_t claimed_size(draco::DecoderBuffer buffer) {
    struct {
        std::array<char, 5> magic;
        std::uint8_t major, minor, type, method, flags_low, flags_high;
    } header{};
    if (!buffer.Decode(&header)) return 0;
    buffer.set_bitstream_version(static_cast<std::uint16_t>(header.major << 8 | header.minor));
    draco::GeometryMetadata metadata;
    if ((header.flags_high & 0x80) != 0 && !draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &metadata))
        return 0;
    std::uint8_t traversal = 0;
    if (header.method == draco::MESH_EDGEBREAKER_ENCODING && !buffer.Decode(&traversal)) return 0;
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    return draco::DecodeVarint(&first, &buffer) && draco::DecodeVarint(&second, &buffer) ? std::max(first, second) : 0;
}

std::vector<float> read_attribute(const draco::Mesh& mesh, const Json& id, const Accessor& accessor) {
    const draco::PointAttribute* const attribute = mesh.GetAttributeByUniqueId(id.index(no_index, "attribute"));
    if (attribute == nullptr || attribute->num_components() != accessor.width || accessor.width > 4) {
        id.fail("names a Draco attribute that is missing or does not match its accessor");
    }
    std::vector<float> values(std::size_t{mesh.num_points()} * accessor.width);
    for (draco::PointIndex point(0); point < mesh.num_points(); ++point) {
        const draco::AttributeValueIndex at = attribute->mapped_index(point);
        if (at.value() >= attribute->size() ||
            !attribute->ConvertValue(at, &values[std::size_t{point.value()} * accessor.width])) {
            id.fail("names a Draco attribute that does not decode");
        }
    }
    if (!attribute->normalized() && attribute->data_type() != draco::DT_FLOAT32) accessor.normalize(values);
    return values;
}

}  // namespace

DracoPrimitive decode_draco(const Document& document, const Json& primitive, const Json& extension) {
    const std::string_view stream = as_text(document.view(extension["bufferView"]).bytes.span);
    // glTF fixes the bitstream at version 2.2, and Draco's readers for the older ones are less careful.
    if (!stream.starts_with("DRACO\2\2\1")) extension.fail("does not hold a mesh in Draco's bitstream 2.2");
    draco::DecoderBuffer buffer;
    buffer.Init(stream.data(), stream.size());
    document.charge_memory(claimed_size(buffer) * 128, extension);
    auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok()) extension.fail("does not decode: {}", decoded.status().error_msg_string());
    const draco::Mesh& mesh = *decoded.value();

    DracoPrimitive result{.vertex_count = mesh.num_points()};
    for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
        for (const draco::PointIndex& corner : mesh.face(face)) result.indices.push_back(corner.value());
    }
    for (const auto& [semantic, id] : extension["attributes"].members()) {
        result.attributes[semantic] = read_attribute(mesh, id, Accessor(document, primitive["attributes"][semantic]));
    }
    return result;
}

}  // namespace kiln::cooker::gltf
