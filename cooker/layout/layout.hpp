// Vertex layouts: the presets, and the field lists that describe a user's struct.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

inline constexpr Names<16> encoding_names = {"f32",  "f16",   "unorm8",  "snorm8", "unorm16", "snorm16",
                                             "u8",   "i8",    "u16",     "i16",    "u32",     "i32",
                                             "oct8", "oct16", "unorm10", "snorm10"};

enum class Preset : std::uint8_t { standard, compact, exact, none };
inline constexpr Names<3> preset_names = {"standard", "compact", "exact"};

struct Layout {
    std::string name;
    Preset preset = Preset::none;  ///< A preset's fields are those that every mesh has.
    std::vector<FieldRecord> fields;
    std::uint32_t stride = 0;
    std::uint32_t position_size = 0;  ///< As in `LayoutRecord`.

    [[nodiscard]] const FieldRecord* find(Attribute attribute) const;
};

/// Bits to keep. Zero: the layout's default.
struct Precision {
    std::uint32_t position_bits = 0;
    std::uint32_t normal_bits = 0;
    std::uint32_t uv_bits = 0;
};

/// Fills in the defaults. What stays zero is not rounded beyond its encoding.
Precision resolve(Precision precision, Preset preset);

constexpr bool is_float(Encoding encoding) {
    return encoding <= Encoding::f16;
}

/// The shader reads an integer.
constexpr bool is_integer(Encoding encoding) {
    return encoding >= Encoding::u8 && encoding <= Encoding::i32;
}

constexpr bool is_octahedral(Encoding encoding) {
    return encoding == Encoding::oct8 || encoding == Encoding::oct16;
}

constexpr bool is_packed(Encoding encoding) {
    return encoding >= Encoding::unorm10;
}

constexpr bool is_signed(Encoding encoding) {
    return is_float(encoding) || is_octahedral(encoding) || static_cast<int>(encoding) % 2 == 1;
}

/// The largest integer that an encoding stores. For the 32-bit ones, the largest that a float holds exactly.
constexpr std::uint32_t largest_integer(Encoding encoding) {
    const std::uint32_t bits = is_packed(encoding) ? 10 : std::min(value_size(encoding) * 8, 24U);
    return (1U << (is_signed(encoding) ? bits - 1 : bits)) - 1;
}

/// How far rounding may move a position, in model units, however large its mesh is. `given` is not yet resolved.
double largest_position_error(Precision given, Preset preset);

/// A preset's name, or a field list such as `position:f32x3,uv0.x:f32,pad:4`. A field list is named `custom`.
/// Either may end in `,separate_position`.
Layout parse_layout(std::string_view text, const Location& where);

/// Warns of each field whose format some devices cannot read as a vertex input.
void warn_of_optional_formats(const Layout& layout, const Location& where, Warnings& warnings);

/// A preset, with a field for each further attribute of the mesh, and wider ones where its values need them.
/// Any other layout is returned as it is.
Layout layout_for_mesh(const Layout& layout, const Mesh& mesh, Precision precision);

/// A preset with all of its optional fields.
Layout with_all_attributes(const Layout& layout);

/// As in a field list: `uv0.x:f32`.
std::string field_name(const FieldRecord& field);
std::string to_string(const FieldRecord& field);

}  // namespace kiln::cooker
