#include "cooker/import/obj/materials.hpp"

#include <cmath>

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/maps.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::obj {
namespace {

using Definition = MaterialLibraries::Definition;
using ImageReference = MaterialLibraries::ImageReference;
using Library = MaterialLibraries::Library;

/// Merging would cost each model the size of a library that all share, and searching would cost a model with many
/// libraries their number for each material.
constexpr std::size_t max_searched_in_place = 8;

std::string_view unquote(std::string_view text) {
    return text.size() >= 2 && text.front() == '"' && text.back() == '"' ? text.substr(1, text.size() - 2) : text;
}

std::string file_name(std::string_view path) {
    return to_lower(without_folders(path));
}

Material plain_material(std::string name) {
    Material material{std::move(name)};
    material.values.metallic = 0;
    return material;
}

/// Up to `most` finite numbers from the front of `rest`.
std::vector<float> take_numbers(std::string_view& rest, std::size_t most) {
    std::vector<float> numbers;
    while (numbers.size() < most) {
        std::string_view after = rest;
        const std::optional<Number> number = take_number(after);
        if (!number || !(std::abs(number->value) < 1e30)) break;
        numbers.push_back(static_cast<float>(number->value));
        rest = after;
    }
    return numbers;
}

struct MapStatement {
    MapRecord map;
    float bump_scale = 1;
    std::string path;
    std::optional<SourceChannel> pick;
};

constexpr Names<5> options_with_numbers = {"-s", "-o", "-t", "-mm", "-bm"};
constexpr Names<9> options_with_a_word = {"-clamp",  "-blendu", "-blendv", "-cc",        "-imfchan",
                                          "-texres", "-type",   "-boost",  "-colorspace"};

void take_options(std::string_view& rest, MapStatement& statement) {
    MapRecord& map = statement.map;
    for (;;) {
        std::string_view after = rest;
        const std::string option = to_lower(take_word(after));
        if (contains(options_with_numbers, option)) {
            const std::vector<float> numbers = take_numbers(after, option == "-bm" ? 1 : option == "-mm" ? 2 : 3);
            for (std::size_t at = 0; at < std::min<std::size_t>(numbers.size(), 2); ++at) {
                if (option == "-s") map.scale[at] = numbers[at];
                if (option == "-o") map.offset[at] = numbers[at];
                if (option == "-bm") statement.bump_scale = numbers[at];
            }
        } else if (contains(options_with_a_word, option)) {
            const std::string value = to_lower(take_word(after));
            if (option == "-clamp" && value == "on") map.wrap_u = map.wrap_v = Wrap::clamp;
            if (option == "-imfchan")
                statement.pick = enum_named<SourceChannel>(Names<5>{"r", "g", "b", "m", "l"}, value);
        } else {
            break;
        }
        rest = after;
    }
}

MapStatement parse_map(std::string_view rest) {
    MapStatement statement;
    take_options(rest, statement);
    std::string_view path = name_from(rest);
    // Some exporters put options after the file. A name may have words like them, but then more follows.
    for (std::size_t late = path.find(" -", path.find('.')); late != std::string_view::npos;
         late = path.find(" -", late + 1)) {
        MapStatement longer = statement;
        std::string_view options = path.substr(late);
        take_options(options, longer);
        if (!trim(options).empty()) continue;
        statement = longer;
        path = trim(path.substr(0, late));
    }
    // The statement's V runs upwards.
    statement.map.offset[1] = 1 - statement.map.scale[1] - statement.map.offset[1];
    statement.path = unquote(path);
    return statement;
}

/// Builds one material from its statements.
class MaterialReader {
public:
    MaterialReader(std::string name, bool is_from_blender, Warnings& warnings)
        : definition_{plain_material(std::move(name))}, is_from_blender_(is_from_blender), warnings_(warnings) {}

    void read(const std::string& keyword, std::string_view rest, const Location& where) {
        if (keyword == "map_kd") {
            set_map(definition_.color, rest, where);
        } else if (keyword == "map_ke") {
            set_map(definition_.emission, rest, where);
        } else if (contains(Names<4>{"norm", "map_kn", "map_bump", "bump"}, keyword)) {
            const bool is_bump = keyword.ends_with("bump");
            if (!is_bump || !has_normal_map_) values().normal_scale = set_map(definition_.normal, rest, where);
            has_normal_map_ |= !is_bump;
        } else if (keyword == "map_d") {
            set_map(definition_.opacity, rest, where);
        } else if (keyword == "map_pr" || keyword == "map_pm") {
            set_map(keyword == "map_pr" ? definition_.roughness : definition_.metallic, rest, where);
        } else if (is_from_blender_ && contains(Names<3>{"map_ns", "map_refl", "refl"}, keyword)) {
            ImageReference& image = keyword == "map_ns" ? definition_.roughness : definition_.metallic;
            if (image.path.empty()) set_map(image, rest, where);
        } else if (keyword.starts_with("map_") || keyword == "disp" || keyword == "decal" || keyword == "refl") {
            warnings_.add(where, "skipping '{}' images, which have no place in a metallic-roughness material",
                          excerpt(keyword));
        } else if (contains(Names<7>{"kd", "ke", "d", "tr", "ns", "pr", "pm"}, keyword)) {
            read_value(keyword, rest, where);
        } else if (contains(Names<3>{"ps", "pc", "aniso"}, keyword)) {
            if (const std::vector<float> amount = take_numbers(rest, 1); !amount.empty() && amount[0] != 0)
                warnings_.note(where, "dropping sheen, clearcoat and anisotropy");
        } else if (!contains(Names<10>{"ka", "ks", "km", "kt", "ni", "tf", "illum", "sharpness", "pcr", "anisor"},
                             keyword)) {
            warnings_.add(where, "skipping '{}', which is not an MTL statement", excerpt(keyword));
        }
    }

    Definition finish() {
        MaterialRecord& record = values();
        // MeshLab and others write `Tr 1` for opaque.
        record.base_color[3] = std::clamp(dissolve_.value_or(transparency_ == 1 ? 1 : 1 - transparency_), 0.0F, 1.0F);
        record.roughness = std::clamp(roughness_.value_or(record.roughness), 0.0F, 1.0F);
        if (record.base_color[3] < 1) record.alpha_mode = AlphaMode::blend;
        if (record.base_color[3] == 0)
            warnings_.add(alpha_statement_, "material '{}' is invisible; opaque is 'd 1'",
                          excerpt(definition_.material.name));

        // Exporters write a black factor beside a map, meaning that the map replaces it.
        const auto is_black = [](const auto& color) { return color[0] == 0 && color[1] == 0 && color[2] == 0; };
        if (!definition_.emission.path.empty() && is_black(record.emissive)) record.emissive = {1, 1, 1};
        if (!definition_.color.path.empty() && is_black(record.base_color))
            std::fill_n(record.base_color.begin(), 3, 1.0F);
        set_emission(record, convert<glm::vec3>(record.emissive));
        return std::move(definition_);
    }

private:
    MaterialRecord& values() { return definition_.material.values; }

    static float set_map(ImageReference& image, std::string_view rest, const Location& where) {
        const MapStatement statement = parse_map(rest);
        if (!statement.path.empty()) image = {statement.path, where, statement.map, statement.pick};
        return statement.bump_scale;
    }

    void read_value(const std::string& keyword, std::string_view rest, const Location& where) {
        if (trim(rest).starts_with("-halo")) take_word(rest);
        std::vector<float> numbers = take_numbers(rest, 3);
        const bool is_color = keyword[0] == 'k';
        if (numbers.empty() || (is_color && numbers.size() == 2)) {
            warnings_.add(where, "skipping '{}': it needs {}", keyword, is_color ? "one or three numbers" : "a number");
            return;
        }
        const float first = numbers[0];
        numbers.resize(3, first);
        if (keyword == "kd") {
            const float unit = std::ranges::max(numbers) > 2 ? 255 : 1;
            if (unit != 1) warnings_.add(where, "reading 'Kd' as 0 to 255");
            std::ranges::transform(numbers, values().base_color.begin(),
                                   [&](float value) { return std::clamp(value / unit, 0.0F, 1.0F); });
        }
        if (keyword == "d" || (keyword == "tr" && !dissolve_)) alpha_statement_ = where;
        if (keyword == "ke") std::ranges::copy(numbers, values().emissive.begin());
        if (keyword == "d") dissolve_ = first;
        if (keyword == "tr") transparency_ = first;
        if (keyword == "ns") values().roughness = roughness_from_shininess(first);
        if (keyword == "pr") roughness_ = first;
        if (keyword == "pm") values().metallic = std::clamp(first, 0.0F, 1.0F);
    }

    Definition definition_;
    bool is_from_blender_;
    Warnings& warnings_;
    bool has_normal_map_ = false;
    Location alpha_statement_;
    std::optional<float> dissolve_;
    float transparency_ = 0;
    std::optional<float> roughness_;
};

/// Blender names itself in the opening comment. To other tools, its statements for roughness and metalness mean a
/// specular exponent and an environment.
bool is_written_by_blender(std::string_view library) {
    for (std::string_view rest = trim(library); rest.starts_with('#');) {
        const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
        if (line.find("Blender") != std::string_view::npos) return true;
        rest = trim(rest.substr(line.size()));
    }
    return false;
}

/// Splits after each word that ends in `.mtl`, since both the names and the list may have spaces.
std::vector<std::string_view> split_libraries(std::string_view text) {
    std::vector<std::string_view> names;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string word = to_lower(take_word(rest));
        if (!rest.empty() && !word.ends_with(".mtl") && !word.ends_with(".mtl\"")) continue;
        names.push_back(unquote(trim(text.substr(0, text.size() - rest.size()))));
        text = rest;
    }
    return names;
}

/// Of two definitions the first counts.
std::shared_ptr<const Library> parse_library(const SourceFile& file) {
    const SharedBytes text = decode_text(file.bytes);
    const bool is_from_blender = is_written_by_blender(as_text(text.span));
    Library library;
    Warnings warnings;
    std::optional<MaterialReader> reader;
    const auto finish = [&] {
        if (!reader) return;
        Definition definition = reader->finish();
        library.definitions.try_emplace(std::string(definition.material.name), std::move(definition));
    };
    for (Statements statements(as_text(text.span), 1); statements.next();) {
        const std::string keyword = to_lower(statements.keyword);
        if (keyword == "newmtl") {
            finish();
            reader.emplace(std::string(name_from(statements.rest)), is_from_blender, warnings);
        } else if (reader) {
            reader->read(keyword, statements.rest, {file.path, statements.line});
        }
    }
    finish();
    library.warnings = warnings.sorted();
    return std::make_shared<const Library>(std::move(library));
}

}  // namespace

bool MaterialLibraries::read_one(std::string_view name, const Location& where) {
    const std::optional<SourceFile> file = sources_.find(name, where);
    if (!file) return false;
    const Library& library = *libraries_.emplace_back(std::any_cast<std::shared_ptr<const Library>>(
        sources_.rules().snapshot->parse_once(*file, [&] { return parse_library(*file); })));
    for (const Diagnostic& warning : library.warnings) sources_.warnings.add(warning);
    if (libraries_.size() <= max_searched_in_place) return true;
    for (const auto& [material, definition] : library.definitions) merged_.try_emplace(material, &definition);
    return true;
}

// The format searches its libraries in order.
const Definition* MaterialLibraries::find(const std::string& name) const {
    for (const auto& library : std::span(libraries_).first(std::min(libraries_.size(), max_searched_in_place))) {
        if (const auto found = library->definitions.find(name); found != library->definitions.end())
            return &found->second;
    }
    const auto found = merged_.find(name);
    return found == merged_.end() ? nullptr : found->second;
}

void MaterialLibraries::read(std::string_view names, const Location& where) {
    if (!statements_.emplace(names).second) return;
    for (const std::string_view name : split_libraries(names)) {
        if (read_one(name, where)) continue;
        sources_.warnings.add(where, "material library '{}' is not there; its materials will be white", name);
        is_incomplete_ = true;
    }
}

/// Two paths that end in one name are one image, unless both are there and are different files.
bool MaterialLibraries::is_alpha_of(const ImageReference& opacity, const ImageReference& color) {
    if (opacity.path.empty() || file_name(opacity.path) != file_name(color.path)) return false;
    if (opacity.pick.value_or(SourceChannel::alpha) != SourceChannel::alpha) return false;
    if (opacity.path == color.path) return true;
    const std::optional<SourceFile> own = sources_.find(opacity.path, opacity.where, Search::optional_image);
    const std::optional<SourceFile> other = sources_.find(color.path, color.where);
    return !own || !other || std::ranges::equal(own->bytes.span, other->bytes.span);
}

Material MaterialLibraries::with_maps(const Definition& definition, Model& model) {
    const auto part_of = [&](const ImageReference& image, Search search, SourceChannel usual = SourceChannel::grey) {
        if (image.path.empty()) return MapPart();
        MapRecord map = image.map;
        map.texture = add_image_file(model, image.path, image.where, sources_, search);
        return MapPart{map, image.pick.value_or(usual)};
    };
    Material material = definition.material;
    std::optional<MapRecord>& color = material.map(MapSlot::base_color);
    color = part_of(definition.color, Search::beside).map;
    material.map(MapSlot::normal) = part_of(definition.normal, Search::beside).map;
    material.map(MapSlot::emissive) = part_of(definition.emission, Search::beside).map;
    if (is_alpha_of(definition.opacity, definition.color)) {
        if (material.values.alpha_mode == AlphaMode::opaque) material.values.alpha_mode = AlphaMode::mask;
    } else if (const MapPart opacity =
                   part_of(definition.opacity, Search::optional_image, SourceChannel::alpha_or_grey);
               opacity.map) {
        color = join_maps(model, Composition::color_with_alpha, {{{color}, opacity}}, definition.opacity.where,
                          sources_.warnings);
        material.values.alpha_mode = AlphaMode::blend;
    }
    const MapPart metallic = part_of(definition.metallic, Search::optional_image);
    set_metallic_roughness(material, metallic, part_of(definition.roughness, Search::optional_image), model,
                           definition.roughness.where, sources_.warnings);
    return material;
}

std::uint32_t MaterialLibraries::use(const std::string& name, const Location& where, Model& model) {
    const auto [entry, is_new] = used_.try_emplace(name, count_of(model.materials));
    if (!is_new) return entry->second;

    const Definition* const found = find(name);
    if (found == nullptr) {
        if (!is_incomplete_)
            sources_.warnings.add(where, "material '{}' is in no library; it will be white", excerpt(name));
        model.materials.push_back(plain_material(name));
        return entry->second;
    }
    model.materials.push_back(with_maps(*found, model));
    return entry->second;
}

}  // namespace kiln::cooker::obj
