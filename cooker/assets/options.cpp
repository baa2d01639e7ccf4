#include "cooker/assets/options.hpp"

namespace kiln::cooker {
namespace {

template <class Value>
OptionValue to_option_value(Value value) {
    return static_cast<double>(value);
}

template <class Value>
OptionValue to_option_value(std::optional<Value> value) {
    return value ? to_option_value(*value) : std::nullopt;
}

template <class Value>
void assign(Value& target, OptionValue value) {
    using Number = std::conditional_t<std::is_enum_v<Value>, std::uint32_t, Value>;
    target = static_cast<Value>(static_cast<Number>(*value));
}

template <class Value>
void assign(std::optional<Value>& target, OptionValue value) {
    target.reset();
    if (value) assign(target.emplace(), value);
}

/// The member of `AssetOptions` to which a chain of member pointers leads.
template <auto... Path>
constexpr OptionMember member = {[](const AssetOptions& options) { return to_option_value((options.*....*Path)); },
                                 [](AssetOptions& options, OptionValue value) { assign((options.*....*Path), value); }};

template <auto... Path>
constexpr OptionMember of_model = member<&AssetOptions::model, Path...>;
template <auto Bits>
constexpr OptionMember of_precision = of_model<&ModelOptions::precision, Bits>;
template <auto Member>
constexpr OptionMember of_texture = member<&AssetOptions::texture, Member>;
template <auto Member>
constexpr OptionMember of_storage = member<&AssetOptions::texture, &TextureOptions::storage, Member>;
template <auto Member>
constexpr OptionMember of_shader = member<&AssetOptions::shader, Member>;

std::uint32_t parse_size_cap(std::string_view text) {
    const std::optional<std::uint32_t> size = parse_unsigned(trim(text));
    if (!size || *size > max_texture_size)
        throw std::invalid_argument(
            fmt::format("must be a whole number from 1 to {}, or 0 for no cap", max_texture_size));
    return *size == 0 ? max_texture_size : *size;
}

/// A role that is not named keeps the cap that it has.
void parse_size_caps(AssetOptions& options, std::span<const std::string> texts) {
    const auto roles = std::span(texture_role_names).first(static_cast<std::size_t>(TextureRole::lut));
    SizeCaps& caps = options.texture.storage.max_sizes;
    for (const std::string_view text : texts) {
        const std::size_t equals = text.find('=');
        if (equals == std::string_view::npos) {
            caps = size_caps_of(parse_size_cap(text));
        } else if (const auto role = enum_named<std::size_t>(roles, trim(text.substr(0, equals)))) {
            caps[*role] = parse_size_cap(text.substr(equals + 1));
        } else {
            throw std::invalid_argument(
                fmt::format("must name the roles {}, but has '{}'", join(roles), excerpt(text)));
        }
    }
}

constexpr OptionMember size_caps = {.parse = parse_size_caps, .hash = [](Hasher& hasher, const AssetOptions& options) {
                                        hasher.add(options.texture.storage.max_sizes);
                                    }};

void parse_channels(AssetOptions& options, std::span<const std::string> texts) {
    const std::string letters = to_lower(texts[0]);
    if (letters.empty() || letters.size() > 4 || letters.find_first_not_of("rgba01") != std::string::npos)
        throw std::invalid_argument("must be one to four of r, g, b, a, 0 and 1");
    options.texture.channels = letters;
}

constexpr OptionMember source_channels = {
    .parse = parse_channels,
    .hash = [](Hasher& hasher, const AssetOptions& options) { hasher.add(options.texture.channels); }};

template <auto Patterns>
constexpr OptionMember node_patterns = {
    .parse = [](AssetOptions& options,
                std::span<const std::string> texts) { (options.model.*Patterns).assign(texts.begin(), texts.end()); },
    .hash =
        [](Hasher& hasher, const AssetOptions& options) {
            hasher.add((options.model.*Patterns).size());
            for (const std::string& pattern : options.model.*Patterns) hasher.add(pattern);
        }};

constexpr OptionRange on_or_off{OptionType::flag};

constexpr OptionRange integer(std::uint32_t min, std::uint32_t max) {
    return {OptionType::integer, static_cast<float>(min), static_cast<float>(max)};
}

constexpr OptionRange number(float min, float max) {
    return {OptionType::number, min, max};
}

constexpr OptionRange one_of(std::span<const std::string_view> choices) {
    return {.type = OptionType::choice, .choices = choices};
}

constexpr auto option_table = [] {
    using enum OptionGroup;
    // clang-format off
    return std::to_array<Option>({
        {"layout", model, {}, {OptionType::layout},
         "standard (the default), compact, exact, or a field list"},
        {"lods", model, of_model<&ModelOptions::lods>, integer(0, 16),
         "Add up to N coarser levels of detail"},
        {"meshlets", model, of_model<&ModelOptions::meshlets>, on_or_off,
         "Add meshlets"},
        {"morphs", model, of_model<&ModelOptions::morphs>, one_of(morph_storage_names),
         "Keep morph targets for every vertex, or only for those that they move"},
        {"order", model, of_model<&ModelOptions::order>, one_of(triangle_order_names),
         "Order triangles for the smallest pack, or the fewest vertex shader runs"},
        {"overdraw", model, of_model<&ModelOptions::overdraw>, on_or_off,
         "Order triangles for less overdraw as well"},
        {"scale", model, of_model<&ModelOptions::scale>, {OptionType::number_or_auto, 1e-9F, 1e9F},
         "Multiply all lengths, or turn the file's units into metres"},
        {"up", model, of_model<&ModelOptions::up>, one_of(axis_names),
         "The axis that points up in the source, or the one that it declares"},
        {"flip_winding", model, of_model<&ModelOptions::flip_winding>, on_or_off,
         "Reverse every triangle"},
        {"flip_uv", model, of_model<&ModelOptions::flip_uv>, on_or_off,
         "Turn V into 1 - V"},
        {"bake", model, of_model<&ModelOptions::bake>, on_or_off,
         "Apply node transforms to the vertices"},
        {"crease_angle", model, of_model<&ModelOptions::crease_angle>, number(0, 180),
         "Generated normals are smooth up to N degrees (60)"},
        {"position_bits", model, of_precision<&Precision::position_bits>, integer(8, 24),
         "Precision of positions"},
        {"normal_bits", model, of_precision<&Precision::normal_bits>, integer(8, 16),
         "Precision of normals"},
        {"uv_bits", model, of_precision<&Precision::uv_bits>, integer(8, 16),
         "Precision of UVs"},
        {"weights", model, of_model<&ModelOptions::weights>, one_of(weight_count_names),
         "The most joints that move one vertex"},
        {"clip_error", model, of_model<&ModelOptions::clip_error>, number(0, 0.1F),
         "How far clips may move the surface, as a share of the model's size (0.0005)"},
        {"vertex_colors", model, of_model<&ModelOptions::vertex_colors>, one_of(vertex_colors_names),
         "What the file's are; auto is srgb for OBJ and PLY"},
        {"importer", model, of_model<&ModelOptions::importer>, one_of(importer_names),
         "Who reads OBJ, PLY, glTF and FBX"},
        {"packed_orm", model, of_model<&ModelOptions::has_packed_orm>, on_or_off,
         "Keep an image of occlusion, roughness and metalness as one texture"},
        {"collision", model, node_patterns<&ModelOptions::collision>, {OptionType::patterns},
         "Keep the meshes of these nodes for the CPU alone"},
        {"exclude_nodes", model, node_patterns<&ModelOptions::exclude_nodes>, {OptionType::patterns},
         "Leave these nodes out, with all below them"},

        {"textures", format, of_storage<&TextureStorage::mode>, one_of(texture_mode_names),
         "Small for desktops, best for desktops, for phones, uncompressed, or left out"},
        {"astc_block", format, of_storage<&TextureStorage::astc_block>, one_of(astc_block_names),
         "From 4x4, the best, to 12x12, the smallest"},
        {"rdo", format, of_storage<&TextureStorage::rdo>, number(0, 100),
         "Trade quality of BC for download size; 1 is a good trade (0)"},
        {"max_texture_size", format, size_caps, {OptionType::sizes},
         "Leave out mip levels larger than N, in all roles or as in color=1024,normal=512"},
        {"mips", format, of_storage<&TextureStorage::max_levels>, integer(1, 16),
         "Keep at most N mip levels"},

        {"flip_green", image, of_storage<&TextureStorage::flips_green>, on_or_off,
         "For normal maps that were baked for Direct3D"},
        {"bleed", image, of_storage<&TextureStorage::bleeds>, on_or_off,
         "Give fully transparent texels the colour of the nearest visible ones"},
        {"wrap_mips", image, of_storage<&TextureStorage::wraps_mips>, on_or_off,
         "Filter mip levels across the edges, for images that tile"},
        {"unweighted_mips", image, of_storage<&TextureStorage::has_unweighted_mips>, on_or_off,
         "Do not weight the colour of mip levels by alpha"},

        {"role", texture, of_texture<&TextureOptions::role>, one_of(texture_role_names),
         "What an image that no model uses is for"},
        {"alpha_cutoff", texture, of_texture<&TextureOptions::alpha_cutoff>, number(0, 1),
         "Keep such an image's coverage under this alpha test in each mip level"},
        {"channels", texture, source_channels, {OptionType::word},
         "The channels of such an image to keep, in order, as in a or gb"},

        {"size", environment, member<&AssetOptions::environment, &EnvironmentOptions::size>, integer(1, 4096),
         "The side of the specular cube of a manifest's [[environments]] (256)"},

        {"target_env", shader, of_shader<&ShaderOptions::vulkan_minor>, one_of(target_env_names),
         "Raised for shaders that need more"},
        {"debug_shaders", shader, of_shader<&ShaderOptions::debug>, on_or_off,
         "Keep source and names, and do not optimize"},
    });
    // clang-format on
}();

void hash_layout(Hasher& hasher, const Layout& layout) {
    const auto& [name, preset, fields, stride, position_size] = layout;
    hasher.add(name, preset, fields, stride, position_size);
}

}  // namespace

bool OptionRange::holds(double value) const {
    return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) >= min &&
           static_cast<float>(value) <= max;
}

std::string Option::flag() const {
    std::string text = fmt::format("--{}", name);
    std::ranges::replace(text, '_', '-');
    return text;
}

std::span<const Option> all_options() {
    return option_table;
}

const Option& layout_option() {
    static_assert(option_table[0].range.type == OptionType::layout);
    return option_table[0];
}

const Option& file_compression_option() {
    static constexpr Option option{
        "compression", {}, member<&AssetOptions::file_compression>, one_of(compression_names), ""};
    return option;
}

std::vector<Option> options_in(std::span<const OptionGroup> groups) {
    std::vector<Option> chosen;
    std::ranges::copy_if(option_table, std::back_inserter(chosen),
                         [&](const Option& option) { return std::ranges::count(groups, option.group) != 0; });
    return chosen;
}

void hash_options(Hasher& hasher, const AssetOptions& options, std::span<const OptionGroup> groups) {
    for (const Option& option : options_in(groups)) {
        if (option.range.type == OptionType::layout) {
            hash_layout(hasher, options.model.layout);
        } else if (option.member.hash != nullptr) {
            option.member.hash(hasher, options);
        } else {
            const OptionValue value = option.member.get(options);
            hasher.add(value.has_value(), value.value_or(0));
        }
    }
}

}  // namespace kiln::cooker
