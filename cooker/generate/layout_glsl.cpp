#include "cooker/generate/layout_glsl.hpp"

#include <functional>

#include "cooker/generate/identifiers.hpp"
#include "cooker/layout/field_codec.hpp"
#include "cooker/model/model.hpp"
#include "shaders/embedded_file.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view components = "xyzw";

std::string input_type(const FieldRecord& field) {
    return glsl_name({!is_integer(field.encoding) ? ScalarType::f32
                      : is_signed(field.encoding) ? ScalarType::i32
                                                  : ScalarType::u32,
                      field.count});
}

/// An expression for one value of a field, out of `words`, as a vertex input would deliver it.
std::string unpacked_value(const FieldRecord& field, std::uint32_t number) {
    const bool is_two_bits = is_packed(field.encoding) && number == 3;
    const std::uint32_t bits = is_two_bits ? 2 : is_packed(field.encoding) ? 10 : value_size(field.encoding) * 8;
    const std::uint32_t start = field.offset * 8 + number * (is_two_bits ? 10 : bits);
    const std::string word = fmt::format("words[{}]", start / 32);
    if (field.encoding == Encoding::f32) return fmt::format("uintBitsToFloat({})", word);
    if (field.encoding == Encoding::f16) return fmt::format("unpackHalf2x16({})[{}]", word, start % 32 / 16);
    const bool has_sign = is_signed(field.encoding);
    std::string integer =
        fmt::format("bitfieldExtract({}({}), {}, {})", has_sign ? "int" : "uint", word, start % 32, bits);
    if (is_integer(field.encoding)) return integer;
    return fmt::format("float({}) / {}.0", integer, (1U << (has_sign ? bits - 1 : bits)) - 1);
}

/// The others have variables in <kiln/skin.glsl>.
bool is_in_vertex(const FieldRecord& field) {
    return field.attribute < Attribute::joints1;
}

std::string includes_for(const Layout& layout) {
    return std::string("#include <kiln/decode.glsl>\n") +
           (std::ranges::all_of(layout.fields, is_in_vertex) ? "" : "#include <kiln/skin.glsl>\n");
}

/// The body of a function that builds a `KilnVertex` from a variable for each field, named by `variable_of`.
std::string decoding_body(const Layout& layout, const std::function<std::string(const FieldRecord&)>& variable_of) {
    std::string text = "    KilnVertex vertex = kiln_default_vertex;\n";
    for (const FieldRecord& field : layout.fields) {
        const std::string_view attribute = name_in(attribute_names, field.attribute);
        if (is_octahedral(field.encoding)) {
            text += fmt::format("    vertex.normal = kiln_decode_normal({});\n", variable_of(field));
            continue;
        }
        const auto used = static_cast<std::uint8_t>(
            std::min<std::uint32_t>(field.count, width_of(field.attribute) - field.first_component));
        const std::string type = glsl_name({is_joints(field.attribute) ? ScalarType::u32 : ScalarType::f32, used});
        const bool needs_division = is_integer(field.encoding) && divisor_of(field) != 1;
        text += fmt::format("    {}{}.{} = {}({}){}{};\n", is_in_vertex(field) ? "vertex." : "kiln_", attribute,
                            components.substr(field.first_component, used), type, variable_of(field),
                            needs_division ? fmt::format(" / {}.0", largest_integer(field.encoding)) : "",
                            is_biased(field) ? " * 2.0 - 1.0" : "");
    }
    for (const std::string_view attribute : {"position", "uv0", "uv1"})
        text += fmt::format("    vertex.{0} = kiln_decode_{0}(vertex.{0}, decoding);\n", attribute);
    return text + "    return vertex;\n";
}

std::string inputs_glsl(const Layout& layout) {
    const auto variable_of = [](const FieldRecord& field) {
        return fmt::format("kiln_in{}_{}", field.location, identifier_words(field_name(field)));
    };
    std::string text = includes_for(layout);
    for (const FieldRecord& field : layout.fields)
        text += fmt::format("layout(location = {}) in {} {};\n", field.location, input_type(field), variable_of(field));
    return text +
           fmt::format("KilnVertex kiln_vertex(KilnDecoding decoding) {{\n{}}}\n", decoding_body(layout, variable_of));
}

std::string unpack_glsl(const Layout& layout, const std::string& name) {
    const auto variable_of = [](const FieldRecord& field) { return fmt::format("field{}", field.location); };
    std::string fields;
    for (const FieldRecord& field : layout.fields) {
        std::string values;
        for (std::uint32_t number = 0; number < field.count; ++number)
            values += (number == 0 ? "" : ", ") + unpacked_value(field, number);
        fields += fmt::format("    {0} {1} = {0}({2});\n", input_type(field), variable_of(field), values);
    }
    return includes_for(layout) +
           fmt::format(
               "const uint kiln_words_{0} = {1}u;\n"
               "KilnVertex kiln_unpack_{0}(uint words[{1}], KilnDecoding decoding) {{\n{2}{3}}}\n",
               name, layout.stride / 4, fields, decoding_body(layout, variable_of));
}

constexpr std::string_view pull_glsl = R"(#extension GL_EXT_buffer_reference : require
#include <kiln/unpack/{0}.glsl>
layout(buffer_reference, std430, buffer_reference_align = 4) readonly buffer KilnVertices_{0} {{
    uint words[];
}};
)";

constexpr std::string_view one_stream_glsl =
    R"(KilnVertex kiln_pull(KilnVertices_{0} vertices, uint index, KilnDecoding decoding, uint stride) {{
    uint words[kiln_words_{0}];
    for (uint at = 0u; at < kiln_words_{0}; ++at) words[at] = vertices.words[index * (stride / 4u) + at];
    return kiln_unpack_{0}(words, decoding);
}}
KilnVertex kiln_pull(KilnVertices_{0} vertices, uint index, KilnDecoding decoding) {{
    return kiln_pull(vertices, index, decoding, kiln_words_{0} * 4u);
}}
)";

/// `{1}` is the number of words in a position.
constexpr std::string_view two_streams_glsl = R"(
KilnVertex kiln_pull(KilnVertices_{0} positions, KilnVertices_{0} others, uint index, KilnDecoding decoding,
                     uint stride) {{
    uint words[kiln_words_{0}];
    for (uint at = 0u; at < {1}u; ++at) words[at] = positions.words[index * {1}u + at];
    for (uint at = {1}u; at < kiln_words_{0}; ++at) words[at] = others.words[index * (stride / 4u - {1}u) + at - {1}u];
    return kiln_unpack_{0}(words, decoding);
}}
KilnVertex kiln_pull(KilnVertices_{0} positions, KilnVertices_{0} others, uint index, KilnDecoding decoding) {{
    return kiln_pull(positions, others, index, decoding, kiln_words_{0} * 4u);
}}
)";

}  // namespace

void add_layout_includes(VirtualIncludes& includes, std::string_view name, const Layout& layout) {
    const std::string words = identifier_words(name);
    includes[fmt::format("kiln/inputs/{}.glsl", words)] = inputs_glsl(layout);
    includes[fmt::format("kiln/unpack/{}.glsl", words)] = unpack_glsl(layout, words);
    includes[fmt::format("kiln/pull/{}.glsl", words)] =
        fmt::format(pull_glsl, words) + (layout.position_size == 0
                                             ? fmt::format(one_stream_glsl, words)
                                             : fmt::format(two_streams_glsl, words, layout.position_size / 4));
}

VirtualIncludes built_in_includes(const Layout& default_layout) {
    VirtualIncludes includes;
    for (const EmbeddedFile& file : supplied_includes())
        includes[fmt::format("kiln/{}", file.name)] = as_text(file.bytes);
    for (const std::string_view preset : preset_names) add_layout_includes(includes, preset, parse_layout(preset, {}));
    add_layout_includes(includes, "default", default_layout);
    return includes;
}

}  // namespace kiln::cooker
