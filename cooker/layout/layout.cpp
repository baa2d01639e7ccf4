#include "cooker/layout/layout.hpp"

#include "cooker/model/model.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view component_names = "xyzw";
constexpr std::string_view separate_position = "separate_position";

/// For each attribute: its encoding in the standard, compact and exact presets.
constexpr std::array<std::array<Encoding, 3>, attribute_count> preset_encodings = {{
    {Encoding::f32, Encoding::u16, Encoding::f32},         // position
    {Encoding::snorm16, Encoding::oct8, Encoding::f32},    // normal
    {Encoding::f32, Encoding::unorm16, Encoding::f32},     // uv0
    {Encoding::snorm16, Encoding::snorm8, Encoding::f32},  // tangent
    {Encoding::f32, Encoding::unorm16, Encoding::f32},     // uv1
    {Encoding::unorm16, Encoding::unorm8, Encoding::f32},  // color
    {Encoding::u16, Encoding::u8, Encoding::u16},          // joints
    {Encoding::unorm16, Encoding::unorm8, Encoding::f32},  // weights
    {Encoding::u16, Encoding::u8, Encoding::u16},          // joints1
    {Encoding::unorm16, Encoding::unorm8, Encoding::f32},  // weights1
}};

Encoding preset_encoding(Preset preset, Attribute attribute) {
    return preset_encodings[static_cast<std::size_t>(attribute)][static_cast<std::size_t>(preset)];
}

void add_preset_field(Layout& layout, Attribute attribute, Encoding encoding) {
    const std::uint32_t width = width_of(attribute);
    const std::uint32_t count = is_octahedral(encoding) ? 2 : width == 3 && encoding != Encoding::f32 ? 4 : width;
    layout.fields.push_back({attribute, encoding, 0, static_cast<std::uint8_t>(count),
                             static_cast<std::uint16_t>(layout.stride), static_cast<std::uint16_t>(attribute)});
    layout.stride += static_cast<std::uint32_t>(align_up(field_size(layout.fields.back()), 4));
}

Layout preset_layout(Preset preset, std::size_t attributes) {
    Layout layout{std::string(name_in(preset_names, preset)), preset};
    for (const Attribute attribute : std::span(all_attributes).first(attributes))
        add_preset_field(layout, attribute, preset_encoding(preset, attribute));
    return layout;
}

/// `usual`, or a wider encoding if that one would ruin the mesh's values.
Encoding widened(Encoding usual, Attribute attribute, const Mesh& mesh, Precision precision) {
    if (attribute == Attribute::normal)
        return usual == Encoding::oct8 && precision.normal_bits > 8 ? Encoding::oct16 : usual;
    if (is_float(usual) || !mesh.has(attribute)) return usual;
    if (attribute == Attribute::uv0 || attribute == Attribute::uv1) {
        const auto [low, high] = bounds_of(mesh.view<glm::vec2>(attribute));
        const float range = std::max(high.x - low.x, high.y - low.y);
        return range * static_cast<float>((1U << precision.uv_bits) - 1) > 65535 ? Encoding::f32 : usual;
    }
    if (attribute != Attribute::color && !is_joints(attribute)) return usual;
    const auto [low, high] = std::ranges::minmax(mesh[attribute]);
    if (is_joints(attribute)) return high > 255 ? Encoding::u16 : usual;
    return low < -0.001F || high > 1.001F ? Encoding::f32 : usual;
}

class FieldParser {
public:
    FieldParser(std::string_view text, const Location& where) : text_(text), where_(where) {}

    FieldRecord parse(std::string_view name, std::string_view type, FieldRecord field) {
        const std::vector<std::string_view> selector = split(name, '.');
        const auto attribute = enum_named<Attribute>(attribute_names, selector[0] == "uv" ? "uv0" : selector[0]);
        if (!attribute) refuse(fmt::format("the attributes are {}", join(attribute_names)));
        field.attribute = *attribute;
        if (const std::size_t at = type.find('@'); at != std::string_view::npos) {
            const std::uint32_t location = parse_unsigned(trim(type.substr(at + 1))).value_or(max_locations);
            if (location >= max_locations) refuse(fmt::format("a location is a number below {}", max_locations));
            field.location = static_cast<std::uint16_t>(location);
            type = trim(type.substr(0, at));
        }
        const std::size_t times = type.find('x');
        const auto encoding = enum_named<Encoding>(encoding_names, type.substr(0, times));
        if (!encoding) refuse(fmt::format("the encodings are {}", join(encoding_names)));
        field.encoding = *encoding;

        std::size_t natural = is_octahedral(*encoding) ? 2 : is_packed(*encoding) ? 4 : width_of(*attribute);
        if (selector.size() > 1) natural = select_components(field, name.substr(selector[0].size() + 1));
        const std::size_t count =
            times == std::string_view::npos ? natural : parse_unsigned(type.substr(times + 1)).value_or(0);
        field.count = static_cast<std::uint8_t>(std::min<std::size_t>(count, 5));
        if (vertex_format(field) == 0 || (selector.size() > 1 && count != natural))
            refuse("that is not a number of values which this field can have");
        if (!suits(field))
            refuse(fmt::format("{} cannot be stored as {}", selector[0], name_in(encoding_names, *encoding)));
        if (field.offset % field_alignment(field) != 0) {
            refuse(fmt::format("its offset, {}, is not a multiple of {}; put a 'pad:N' before it", field.offset,
                               field_alignment(field)));
        }
        return field;
    }

    [[noreturn]] void refuse(std::string_view why) const {
        fail(where_, "bad layout field '{}': {}", excerpt(text_), why);
    }

private:
    std::size_t select_components(FieldRecord& field, std::string_view letters) const {
        std::size_t first = component_names.find(letters);
        if (first == std::string_view::npos) first = std::string_view("rgba").find(letters);
        if (letters.empty() || first == std::string_view::npos || first + letters.size() > width_of(field.attribute) ||
            is_octahedral(field.encoding)) {
            refuse("components are consecutive letters of xyzw that the attribute has");
        }
        field.first_component = static_cast<std::uint8_t>(first);
        return letters.size();
    }

    static bool suits(const FieldRecord& field) {
        if (is_octahedral(field.encoding)) return field.attribute == Attribute::normal;
        if (is_joints(field.attribute)) return is_float(field.encoding) || is_integer(field.encoding);
        if (is_weights(field.attribute) && is_packed(field.encoding)) return false;
        const bool is_scaled = field.attribute == Attribute::position || field.attribute == Attribute::uv0 ||
                               field.attribute == Attribute::uv1;
        return is_scaled || !is_integer(field.encoding) || value_size(field.encoding) < 4;
    }

    std::string_view text_;
    const Location& where_;
};

void add_field(Layout& layout, std::string_view text, const Location& where) {
    FieldParser parser(text, where);
    const std::vector<std::string_view> sides = split(text, ':');
    if (sides.size() != 2)
        parser.refuse(
            fmt::format("a layout is one of {}, or fields such as position:f32x3,uv0:f16x2", join(preset_names)));
    if (trim(sides[0]) == "pad") {
        const std::uint32_t size = parse_unsigned(trim(sides[1])).value_or(0);
        if (size == 0 || size > max_vertex_stride) parser.refuse("padding is a number of bytes, as in pad:4");
        layout.stride += size;
        return;
    }
    const auto location = static_cast<std::uint16_t>(layout.fields.empty() ? 0 : layout.fields.back().location + 1);
    const FieldRecord field = parser.parse(trim(sides[0]), trim(sides[1]),
                                           {.offset = static_cast<std::uint16_t>(layout.stride), .location = location});
    for (const FieldRecord& other : layout.fields) {
        if (other.location == field.location)
            parser.refuse(fmt::format("location {} is taken by {}", field.location, field_name(other)));
        if (other.attribute == field.attribute && other.encoding != field.encoding)
            parser.refuse("all parts of an attribute must have one encoding");
    }
    if (layout.fields.size() == max_fields || field.location >= max_locations)
        parser.refuse("the layout has too many fields");
    layout.fields.push_back(field);
    layout.stride += field_size(field);
}

Layout parse_interleaved(std::string_view text, const Location& where) {
    if (const auto preset = enum_named<Preset>(preset_names, trim(text))) return preset_layout(*preset, 3);
    Layout layout{"custom"};
    for (const std::string_view part : split(text, ',')) {
        if (!trim(part).empty()) add_field(layout, trim(part), where);
        if (layout.stride > max_vertex_stride) fail(where, "the layout is larger than {} bytes", max_vertex_stride);
    }
    if (layout.find(Attribute::position) == nullptr) fail(where, "the layout has no position field");
    const FieldRecord* const weights = layout.find(Attribute::weights);
    if (const FieldRecord* const more = layout.find(Attribute::weights1);
        more != nullptr && (weights == nullptr || weights->encoding != more->encoding))
        fail(where, "the layout has weights1, so it needs weights too, in the same encoding");
    if (layout.stride % 4 != 0)
        fail(where, "the layout has {} bytes, which is not a multiple of 4; add 'pad:{}'", layout.stride,
             4 - layout.stride % 4);
    return layout;
}

/// The bytes before the first field that is no part of the position.
std::uint32_t leading_position_size(const Layout& layout, const Location& where) {
    const auto is_position = [](const FieldRecord& field) { return field.attribute == Attribute::position; };
    const auto rest = std::ranges::find_if_not(layout.fields, is_position);
    if (rest == layout.fields.end() || std::any_of(rest, layout.fields.end(), is_position))
        fail(where, "{} needs a layout that has the position first, and other fields after it", separate_position);
    if (rest->offset % 4 != 0) {
        fail(where, "a separate position has {} bytes, which is not a multiple of 4; put 'pad:{}' after it",
             rest->offset, 4 - rest->offset % 4);
    }
    return rest->offset;
}

}  // namespace

const FieldRecord* Layout::find(Attribute attribute) const {
    const auto found = std::ranges::find(fields, attribute, &FieldRecord::attribute);
    return found == fields.end() ? nullptr : &*found;
}

Precision resolve(Precision precision, Preset preset) {
    if (preset == Preset::exact) return {};
    const Precision usual = preset == Preset::compact    ? Precision{14, 8, 12}
                            : preset == Preset::standard ? Precision{16, 12, 16}
                                                         : Precision{};
    const auto either = [](std::uint32_t given, std::uint32_t otherwise) { return given != 0 ? given : otherwise; };
    return {either(precision.position_bits, usual.position_bits), either(precision.normal_bits, usual.normal_bits),
            either(precision.uv_bits, usual.uv_bits)};
}

double largest_position_error(Precision given, Preset preset) {
    constexpr double of_standard = 0.0003;
    return preset == Preset::standard && given.position_bits == 0 ? of_standard : HUGE_VAL;
}

Layout parse_layout(std::string_view text, const Location& where) {
    const std::size_t comma = text.rfind(',');
    if (comma == std::string_view::npos || trim(text.substr(comma + 1)) != separate_position)
        return parse_interleaved(text, where);
    Layout layout = parse_interleaved(text.substr(0, comma), where);
    layout.position_size = leading_position_size(layout, where);
    return layout;
}

void warn_of_optional_formats(const Layout& layout, const Location& where, Warnings& warnings) {
    for (const FieldRecord& field : layout.fields) {
        if (field.encoding != Encoding::snorm10 && (field.count != 3 || value_size(field.encoding) == 4)) continue;
        warnings.add(where, "not every device can read '{}' as a vertex input; use {}", to_string(field),
                     field.count == 3 ? "four values" : "unorm10");
    }
}

Layout layout_for_mesh(const Layout& layout, const Mesh& mesh, Precision precision) {
    if (layout.preset == Preset::none) return layout;
    Layout result{layout.name, layout.preset};
    for (const Attribute attribute : all_attributes) {
        const bool is_optional = layout.find(attribute) == nullptr;
        if (is_optional && !mesh.has(attribute)) continue;
        const Encoding usual = preset_encoding(layout.preset, attribute);
        const Encoding encoding = widened(usual, attribute, mesh, precision);
        add_preset_field(result, attribute, encoding);
        if (is_optional || encoding != usual)
            result.name += fmt::format("+{}{}", encoding != usual ? "wide_" : "", name_in(attribute_names, attribute));
    }
    if (layout.position_size != 0) result.position_size = leading_position_size(result, {});
    return result;
}

Layout with_all_attributes(const Layout& layout) {
    return layout.preset == Preset::none ? layout : preset_layout(layout.preset, attribute_count);
}

std::string field_name(const FieldRecord& field) {
    std::string name(name_in(attribute_names, field.attribute));
    if (is_octahedral(field.encoding) || (field.first_component == 0 && field.count >= width_of(field.attribute)))
        return name;
    return (name + '.').append(component_names.substr(field.first_component, field.count));
}

std::string to_string(const FieldRecord& field) {
    const bool shows_count = field.count > 1 && field.encoding < Encoding::oct8;
    return fmt::format("{}:{}{}", field_name(field), name_in(encoding_names, field.encoding),
                       shows_count ? fmt::format("x{}", field.count) : "");
}

}  // namespace kiln::cooker
