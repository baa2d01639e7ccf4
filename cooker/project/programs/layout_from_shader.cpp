#include "cooker/project/programs/layout_from_shader.hpp"

#include "cooker/assets/shader_asset.hpp"
#include "cooker/model/model.hpp"
#include "cooker/shader/stages.hpp"

namespace kiln::cooker {
namespace {

struct Spellings {
    Attribute attribute;
    std::string_view words;
};

constexpr std::array<Spellings, attribute_count> spellings = {{
    {Attribute::position, "position,pos,position0"},
    {Attribute::normal, "normal,norm,nrm,normal0"},
    {Attribute::uv0, "uv,uv0,texcoord,texcoord0,texcoords,tex,texturecoord,texturecoords"},
    {Attribute::tangent, "tangent,tan,tangent0"},
    {Attribute::uv1, "uv1,texcoord1,lightmapuv"},
    {Attribute::color, "color,color0,colour,col"},
    {Attribute::joints,
     "joints,joints0,joint,joint0,jointindices,bones,boneids,boneindices,blendindices,blendindices0"},
    {Attribute::weights,
     "weights,weights0,weight,weight0,jointweights,boneweights,blendweights,blendweights0,blendweight,blendweight0"},
    {Attribute::joints1, "joints1,joint1,jointindices1,bones1,boneids1,boneindices1,blendindices1"},
    {Attribute::weights1, "weights1,weight1,jointweights1,boneweights1,blendweights1,blendweight1"},
}};

std::optional<Attribute> attribute_spelt(std::string_view word) {
    for (const std::string_view prefix :
         {"", "in", "a", "i", "v", "attr", "attrib", "vert", "vertex", "invertex", "avertex", "input", "invar"}) {
        if (!word.starts_with(prefix)) continue;
        for (const auto& [attribute, words] : spellings) {
            if (contains(split(words, ','), word.substr(prefix.size()))) return attribute;
        }
    }
    return std::nullopt;
}

std::string describe_choices() {
    std::string text;
    for (const auto& [attribute, words] : spellings) {
        text += fmt::format("{}{}", text.empty() ? "" : ", ",
                            join(std::span<const std::string_view>(split(words, ',')).first(2), "/"));
    }
    return text;
}

std::optional<NamedInput> attribute_named(std::string_view name) {
    std::string word = to_lower(name);
    std::erase_if(word, [](char letter) { return !is_alphanumeric(letter); });
    if (const std::optional<Attribute> whole = attribute_spelt(word)) return NamedInput{*whole};
    const std::size_t component = word.empty() ? std::string_view::npos : std::string_view("xyzw").find(word.back());
    if (component == std::string_view::npos) return std::nullopt;
    word.pop_back();
    const std::optional<Attribute> attribute = attribute_spelt(word);
    if (!attribute || component >= width_of(*attribute)) return std::nullopt;
    return NamedInput{*attribute, static_cast<std::uint32_t>(component)};
}

const ShaderRecord& vertex_shader_of(const Bundle& module, std::string_view entry, const Location& where) {
    const auto is_meant = [&](const ShaderRecord& shader) {
        return shader.stage == vertex_stage && is_entry_point(module, shader, entry);
    };
    const auto count = std::ranges::count_if(module.tables.shaders, is_meant);
    if (count == 0) fail(where, "a layout can be taken only from a vertex shader");
    if (count > 1) fail(where, "the module has several vertex shaders; name one after the file, as in 'a.spv#main'");
    return *std::ranges::find_if(module.tables.shaders, is_meant);
}

}  // namespace

// DXC puts `in.var.` before a semantic, and Slang the name of a parameter before that of its field.
std::optional<NamedInput> attribute_for_input(std::string_view name) {
    const std::optional<NamedInput> whole = attribute_named(name);
    return whole ? whole : attribute_named(name.substr(name.rfind('.') + 1));
}

Layout layout_from_shader(const Bundle& module, std::string_view entry, const Location& where) {
    std::string fields;
    for (const VariableRecord& input :
         rows(module.tables.variables, vertex_shader_of(module, entry, where).variables)) {
        if (input.is_output != 0) continue;
        const std::string_view name = module.text(input.name);
        const std::optional<NamedInput> named = attribute_for_input(name);
        if (!named) {
            fail(where,
                 "cannot tell which attribute the input '{}' at location {} is; name it after one of {}, or give the "
                 "layout as fields",
                 name, input.location, describe_choices());
        }
        const ValueType type = input.type;
        if (type.columns != 1 || type.array_size != 0 ||
            (type.scalar != ScalarType::f32 && type.scalar != ScalarType::u32 && type.scalar != ScalarType::i32)) {
            fail(where, "the input '{}' is a {}; a layout takes 32-bit scalars and vectors", name, glsl_name(type));
        }
        const std::string_view letters = std::string_view("xyzw").substr(named->first_component, type.rows);
        fields += fmt::format("{}{}{}:{}x{}@{},", name_in(attribute_names, named->attribute),
                              named->first_component != 0 ? "." : "", named->first_component != 0 ? letters : "",
                              type.scalar == ScalarType::f32   ? "f32"
                              : type.scalar == ScalarType::u32 ? "u32"
                                                               : "i32",
                              type.rows, input.location);
    }
    return parse_layout(fields, where);
}

}  // namespace kiln::cooker
