// The size and Vulkan format of each vertex encoding.
#pragma once

#include <kiln/format/geometry.hpp>

namespace kiln {

inline constexpr std::size_t attribute_count = 10;

struct EncodingInfo {
    std::uint32_t value_size;                 ///< Bytes for one value; the packed encodings count one each.
    std::array<std::uint32_t, 4> vk_formats;  ///< For one to four values. Zero where that count does not exist.
};

inline constexpr std::array<EncodingInfo, 16> encoding_table = {{
    {4, {100, 103, 106, 109}},  // f32
    {2, {76, 83, 90, 97}},      // f16
    {1, {9, 16, 23, 37}},       // unorm8
    {1, {10, 17, 24, 38}},      // snorm8
    {2, {70, 77, 84, 91}},      // unorm16
    {2, {71, 78, 85, 92}},      // snorm16
    {1, {13, 20, 27, 41}},      // u8
    {1, {14, 21, 28, 42}},      // i8
    {2, {74, 81, 88, 95}},      // u16
    {2, {75, 82, 89, 96}},      // i16
    {4, {98, 101, 104, 107}},   // u32
    {4, {99, 102, 105, 108}},   // i32
    {1, {0, 17, 0, 0}},         // oct8
    {2, {0, 78, 0, 0}},         // oct16
    {1, {0, 0, 0, 64}},         // unorm10
    {1, {0, 0, 0, 65}},         // snorm10
}};

/// The field's `VkFormat`, or zero if its encoding and count make none.
constexpr std::uint32_t vertex_format(const FieldRecord& field) {
    const auto encoding = static_cast<std::size_t>(field.encoding);
    if (encoding >= encoding_table.size() || field.count < 1 || field.count > 4) return 0;
    return encoding_table[encoding].vk_formats[field.count - 1];
}

constexpr std::uint32_t value_size(Encoding encoding) {
    return encoding_table[static_cast<std::size_t>(encoding)].value_size;
}

constexpr std::uint32_t field_size(const FieldRecord& field) {
    return value_size(field.encoding) * field.count;
}

/// A field's offset is a multiple of this, as Vulkan requires.
constexpr std::uint32_t field_alignment(const FieldRecord& field) {
    return field.encoding >= Encoding::unorm10 ? 4 : value_size(field.encoding);
}

constexpr std::uint32_t indices_per_primitive(Topology topology) {
    return static_cast<std::uint32_t>(topology) + 1;
}

}  // namespace kiln
