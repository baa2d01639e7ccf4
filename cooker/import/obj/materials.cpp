#include "cooker/import/obj/materials.hpp"

#include <cmath>

#include "cooker/files/text_decoder.hpp"
#include "cooker/import/import.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::obj {
namespace {

using Definition = MaterialLibraries::Definition;

std::string_view unquote(std::string_view text) {
    return text.size() >= 2 && text.front() == '"' && text.back() == '"' ? text.substr(1, text.size() - 2) : text;
}

std::string file_name(std::string_view path) {
    return to_lower(path.substr(path.find_last_of("/\\") + 1));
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
};

MapStatement parse_map(std::string_view rest) {
    // Some exporters put the options after the file.
    if (const std::size_t late = std::min(rest.find(" -bm "), rest.find(" -s "));
        late != std::string_view::npos && rest.substr(0, late).find('.') != std::string_view::npos &&
        !trim(rest).starts_with('-')) {
        return parse_map(fmt::format("{} {}", name_from(rest.substr(late)), rest.substr(0, late)));
    }
    MapStatement statement;
    MapRecord& map = statement.map;
    for (;;) {
        std::string_view after = rest;
        const std::string option = to_lower(take_word(after));
        if (option == "-s" || option == "-o" || option == "-t" || option == "-mm" || option == "-bm") {
            const std::vector<float> numbers = take_numbers(after, option == "-bm" ? 1 : option == "-mm" ? 2 : 3);
            for (std::size_t at = 0; at < std::min<std::size_t>(numbers.size(), 2); ++at) {
                if (option == "-s") map.scale[at] = numbers[at];
                if (option == "-o") map.offset[at] = numbers[at];
                if (option == "-bm") statement.bump_scale = numbers[at];
            }
        } else if (contains(Names<9>{"-clamp", "-blendu", "-blendv", "-cc", "-imfchan", "-texres", "-type", "-boost",
                                     "-colorspace"},
                            option)) {
            if (to_lower(take_word(after)) == "on" && option == "-clamp") map.wrap_u = map.wrap_v = Wrap::clamp;
        } else {
            break;
        }
        rest = after;
    }
    // The statement's V runs upwards.
    map.offset[1] = 1 - map.scale[1] - map.offset[1];
    statement.path = unquote(name_from(rest));
    return statement;
}

/// Builds one material from its statements.
class MaterialReader {
public:
    MaterialReader(std::string name, Warnings& warnings)
        : definition_{plain_material(std::move(name))}, warnings_(warnings) {}

    void read(const std::string& keyword, std::string_view rest, const Location& where) {
        if (keyword == "map_kd") {
            set_map(MapSlot::base_color, rest, where);
        } else if (keyword == "map_ke") {
            set_map(MapSlot::emissive, rest, where);
        } else if (contains(Names<4>{"norm", "map_kn", "map_bump", "bump"}, keyword)) {
            const bool is_bump = keyword.ends_with("bump");
            if (!is_bump || !has_normal_map_) values().normal_scale = set_map(MapSlot::normal, rest, where);
            has_normal_map_ |= !is_bump;
        } else if (keyword == "map_d") {
            alpha_map_ = {parse_map(rest).path, where};
        } else if (keyword.starts_with("map_") || keyword == "disp" || keyword == "decal" || keyword == "refl") {
            warnings_.add(where, "skipping '{}' images, which have no place in a metallic-roughness material",
                          excerpt(keyword));
        } else if (contains(Names<7>{"kd", "ke", "d", "tr", "ns", "pr", "pm"}, keyword)) {
            read_value(keyword, rest, where);
        } else if (!contains(Names<13>{"ka", "ks", "km", "kt", "ni", "tf", "illum", "sharpness", "ps", "pc", "pcr",
                                       "aniso", "anisor"},
                             keyword)) {
            warnings_.add(where, "skipping '{}', which is not an MTL statement", excerpt(keyword));
        }
    }

    Definition finish() {
        MaterialRecord& record = values();
        record.base_color[3] = std::clamp(dissolve_.value_or(1 - transparency_), 0.0F, 1.0F);
        record.roughness = std::clamp(roughness_.value_or(record.roughness), 0.0F, 1.0F);
        if (!alpha_map_.path.empty() && file_name(alpha_map_.path) == file_name(definition_.images[0].path)) {
            record.alpha_mode = AlphaMode::mask;
        } else if (!alpha_map_.path.empty()) {
            warnings_.add(alpha_map_.where,
                          "skipping 'map_d'; put the alpha in the 'map_Kd' image and name that for both");
        }
        if (record.base_color[3] < 1) record.alpha_mode = AlphaMode::blend;
        if (record.base_color[3] == 0)
            warnings_.add(alpha_statement_, "material '{}' is invisible; opaque is 'd 1'",
                          excerpt(definition_.material.name));

        // Exporters write a black factor beside a map, meaning that the map replaces it.
        const auto is_black = [](const auto& color) { return color[0] == 0 && color[1] == 0 && color[2] == 0; };
        if (definition_.material.map(MapSlot::emissive) && is_black(record.emissive)) record.emissive = {1, 1, 1};
        if (definition_.material.map(MapSlot::base_color) && is_black(record.base_color))
            std::fill_n(record.base_color.begin(), 3, 1.0F);
        record.emissive_strength = std::max(1.0F, std::ranges::max(record.emissive));
        for (float& channel : record.emissive) channel /= record.emissive_strength;
        return std::move(definition_);
    }

private:
    MaterialRecord& values() { return definition_.material.values; }

    float set_map(MapSlot slot, std::string_view rest, const Location& where) {
        const MapStatement statement = parse_map(rest);
        if (!statement.path.empty()) {
            definition_.material.map(slot) = statement.map;
            definition_.images[static_cast<std::size_t>(slot)] = {statement.path, where};
        }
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
    Warnings& warnings_;
    bool has_normal_map_ = false;
    Location alpha_statement_;
    std::optional<float> dissolve_;
    float transparency_ = 0;
    std::optional<float> roughness_;
    MaterialLibraries::ImageReference alpha_map_;
};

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

}  // namespace

bool MaterialLibraries::read_one(std::string_view name, const Location& where) {
    const std::optional<SourceFile> file = sources_.find(name, where);
    if (!file) return false;
    const SharedBytes text = decode_text(file->bytes);
    std::optional<MaterialReader> reader;
    const auto finish = [&] {
        if (!reader) return;
        Definition definition = reader->finish();
        // Of two definitions the first counts, as the format searches its libraries in order.
        definitions_.try_emplace(std::string(definition.material.name), std::move(definition));
    };
    for (Statements statements(as_text(text.span), 1); statements.next();) {
        const std::string keyword = to_lower(statements.keyword);
        if (keyword == "newmtl") {
            finish();
            reader.emplace(std::string(name_from(statements.rest)), sources_.warnings);
        } else if (reader) {
            reader->read(keyword, statements.rest, {file->path, statements.line});
        }
    }
    finish();
    return true;
}

void MaterialLibraries::read(std::string_view names, const Location& where) {
    if (!statements_.emplace(names).second) return;
    for (const std::string_view name : split_libraries(names)) {
        if (read_one(name, where)) continue;
        sources_.warnings.add(where, "material library '{}' is not there; its materials will be white", name);
        is_incomplete_ = true;
    }
}

std::uint32_t MaterialLibraries::use(const std::string& name, const Location& where, Model& model) {
    const auto [entry, is_new] = used_.try_emplace(name, count_of(model.materials));
    if (!is_new) return entry->second;

    const auto found = definitions_.find(name);
    if (found == definitions_.end()) {
        if (!is_incomplete_)
            sources_.warnings.add(where, "material '{}' is in no library; it will be white", excerpt(name));
        model.materials.push_back(plain_material(name));
        return entry->second;
    }
    auto [material, images] = found->second;
    for (std::size_t slot = 0; slot < images.size(); ++slot) {
        if (auto& map = material.maps[slot])
            map->texture = add_image_file(model, images[slot].path, images[slot].where, sources_);
    }
    model.materials.push_back(std::move(material));
    return entry->second;
}

}  // namespace kiln::cooker::obj
