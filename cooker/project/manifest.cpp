#include "cooker/files/text_decoder.hpp"
#include "cooker/generate/layout_glsl.hpp"
#include "cooker/layout/from_shader.hpp"
#include "cooker/project/glob.hpp"
#include "cooker/project/plan.hpp"
#include "cooker/project/toml_table.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t max_variants = 4096;

using Definitions = std::map<std::string, std::string>;

/// `[A=1,B=0]`, or nothing.
std::string variant_suffix(const Definitions& variant) {
    std::string text;
    for (const auto& [name, value] : variant) text += fmt::format("{}{}={}", text.empty() ? '[' : ',', name, value);
    return text.empty() ? text : text + ']';
}

class ManifestReader {
public:
    ManifestReader(const fs::path& path, const CookRequest& request, AssetCooker& cooker, Plan& plan)
        : path_(path),
          folder_(path.parent_path()),
          request_(request),
          cooker_(cooker),
          plan_(plan),
          includes_(*request.shader.includes),
          shader_(request.shader) {}

    void read(const toml::table& document) {
        TomlTable top(document, "a manifest", path_);
        const auto layouts = top.entries("layouts");
        // Field lists first: a shader that a layout is taken from may include one of those.
        for (const bool from_shader : {false, true}) {
            for (const auto& [name, node] : layouts) {
                if ((node->is_table() && node->as_table()->contains("shader")) == from_shader)
                    attempt(&ManifestReader::read_layout, name, *node);
            }
            shader_.includes = std::make_shared<VirtualIncludes>(includes_);
        }
        for (const toml::node* node : TomlTable::items(top.find("models")))
            attempt(&ManifestReader::read_models, *node);
        for (const toml::node* node : TomlTable::items(top.find("textures")))
            attempt(&ManifestReader::read_textures, *node);
        for (const toml::node* node : TomlTable::items(top.find("shaders")))
            attempt(&ManifestReader::read_shaders, *node);
        for (const auto& [name, node] : top.entries("programs")) attempt(&ManifestReader::read_program, name, *node);
        add_rows(plan_.diagnostics, warnings_.sorted());
        top.finish();
        if (document.empty()) fail({path_}, "the manifest lists nothing");
    }

private:
    /// One bad entry does not hide the faults of the others.
    template <class Method, class... Args>
    void attempt(Method method, const Args&... args) {
        try {
            (this->*method)(args...);
        } catch (const std::exception&) {
            add_rows(plan_.diagnostics, current_errors({path_}));
        }
    }

    std::vector<fs::path> files(TomlTable& table, std::string_view key) {
        std::vector<fs::path> all;
        std::set<fs::path> seen;
        for (const toml::node* node : TomlTable::items(table.find(key))) {
            const std::string pattern = table.string(*node, key);
            const std::vector<fs::path> matches = glob(folder_, pattern, request_.rules, plan_.dependencies);
            if (matches.empty())
                fail(table.where(*node), "'{}' matches no file{}", pattern,
                     pattern.find_first_of("\t\n\r\b\f") != std::string::npos
                         ? "; TOML has read a backslash as an escape, so write paths with /"
                         : "");
            std::ranges::copy_if(matches, std::back_inserter(all),
                                 [&](const fs::path& match) { return seen.insert(match).second; });
        }
        return all;
    }

    /// Ends the reading of a table that must list files.
    static void finish(const TomlTable& table, std::span<const fs::path> listed, std::string_view key) {
        table.finish();
        if (listed.empty()) fail(table.where(), "this entry needs '{}'", key);
    }

    /// Empty if the table names no layout, or one whose error has been reported.
    std::optional<Layout> layout_of(TomlTable& table) {
        const toml::node* const node = table.find("layout");
        if (node == nullptr) return std::nullopt;
        const std::string text = table.string(*node, "layout");
        if (const auto named = layouts_.find(text); named != layouts_.end()) return named->second;
        if (text.find(':') == std::string::npos && !contains(preset_names, text)) {
            std::vector<std::string_view> names(preset_names.begin(), preset_names.end());
            for (const auto& [name, layout] : layouts_) names.push_back(name);
            fail(table.where(*node), "there is no layout '{}'; the layouts are {}", excerpt(text), join(names));
        }
        Layout layout = parse_layout(text, table.where(*node));
        warn_of_optional_formats(layout, table.where(*node), warnings_);
        return layout;
    }

    void read_layout(const std::string& name, const toml::node& node) {
        std::optional<Layout>& layout = layouts_[name];
        TomlTable table(node, "a layout", path_);
        const toml::node* const fields = table.find("fields");
        const std::vector<fs::path> shaders = files(table, "shader");
        table.finish();
        if (contains(preset_names, name) || name == "default")
            fail(table.where(), "the name '{}' is taken by a built-in layout", name);
        if (shaders.size() + (fields != nullptr ? 1 : 0) != 1)
            fail(table.where(), "a layout needs either 'fields' or one 'shader'");

        if (fields != nullptr) {
            layout = parse_layout(table.string(*fields, "fields"), table.where(*fields));
            warn_of_optional_formats(*layout, table.where(*fields), warnings_);
        } else {
            CookedAsset shader = cooker_.cook({asset_name(shaders[0]), folder_ / shaders[0], shader_});
            plan_.dependencies.merge(shader.dependencies);
            if (!shader.bundle) throw CookError(shader.diagnostics);
            layout = layout_from_shader(*shader.bundle, {folder_ / shaders[0]});
        }
        layout->name = name;
        plan_.layouts.push_back(*layout);
        add_layout_includes(includes_, name, *layout);
    }

    static void read_storage(TomlTable& table, TextureStorage& storage) {
        table.read("textures", storage.mode, texture_mode_names);
        table.read("max_texture_size", storage.max_size, 1, max_texture_size);
    }

    void read_models(const toml::node& node) {
        TomlTable table(node, "a [[models]] entry", path_);
        const std::vector<fs::path> listed = files(table, "files");
        ModelOptions options = request_.model;
        options.layout = layout_of(table).value_or(options.layout);
        table.read("importer", options.importer, importer_names);
        table.read("scale", options.scale, min_scale, 1 / min_scale);
        table.read("up", options.up, axis_names);
        table.read("flip_winding", options.flip_winding);
        table.read("flip_uv", options.flip_uv);
        table.read("bake", options.bake);
        table.read("crease_angle", options.crease_angle, 0, 180);
        table.read("position_bits", options.precision.position_bits, min_bits, max_position_bits);
        table.read("normal_bits", options.precision.normal_bits, min_bits, max_bits);
        table.read("uv_bits", options.precision.uv_bits, min_bits, max_bits);
        table.read("overdraw", options.overdraw);
        table.read("lods", options.lods, 0, max_lods);
        table.read("meshlets", options.meshlets);
        read_storage(table, options.textures);
        finish(table, listed, "files");
        for (const fs::path& file : listed) plan_.jobs.push_back({asset_name(file), folder_ / file, options});
    }

    void read_textures(const toml::node& node) {
        TomlTable table(node, "a [[textures]] entry", path_);
        const std::vector<fs::path> listed = files(table, "files");
        TextureOptions options{request_.model.textures, request_.texture_role};
        table.read("role", options.role, texture_role_names);
        table.read("alpha_cutoff", options.alpha_cutoff, 0, 1);
        read_storage(table, options.storage);
        finish(table, listed, "files");
        if (options.storage.mode == TextureMode::none) return;
        for (const fs::path& file : listed) plan_.jobs.push_back({asset_name(file), folder_ / file, options});
    }

    void read_shaders(const toml::node& node) {
        TomlTable table(node, "a [[shaders]] entry", path_);
        const std::vector<fs::path> listed = files(table, "files");
        finish(table, listed, "files");
        for (const fs::path& file : listed) plan_.jobs.push_back({asset_name(file), folder_ / file, shader_});
    }

    static std::string definition_value(const TomlTable& table, const std::string& name, const toml::node& node) {
        std::string value;
        if (node.is_boolean()) {
            value = node.value_or(false) ? "1" : "0";
        } else if (node.is_integer()) {
            value = std::to_string(node.value_or(std::int64_t{0}));
        } else if (node.is_floating_point()) {
            value = fmt::format("{}", node.value_or(0.0));
            if (value.find_first_of(".en") == std::string::npos) value += ".0";
        } else {
            value = table.string(node, name);
        }
        check_definition(name, value, table.where(node));
        return value;
    }

    /// Every combination of the listed values.
    static std::vector<Definitions> variants_of(TomlTable& table) {
        std::vector<Definitions> variants(1);
        for (const auto& [name, node] : table.entries("variants")) {
            std::set<std::string> values;
            for (const toml::node* item : TomlTable::items(node)) values.insert(definition_value(table, name, *item));
            if (values.empty() || values.size() * variants.size() > max_variants)
                fail(table.where(*node), "a program has from 1 to {} variants", max_variants);
            for (const Definitions& before : std::exchange(variants, {})) {
                for (const std::string& value : values) variants.emplace_back(before)[name] = value;
            }
        }
        return variants;
    }

    void read_program(const std::string& name, const toml::node& node) {
        TomlTable table(node, "a program", path_);
        const std::vector<fs::path> listed = files(table, "stages");
        const std::optional<Layout> layout = layout_of(table);
        const std::vector<Definitions> variants = variants_of(table);
        finish(table, listed, "stages");
        for (const Definitions& variant : variants) {
            ProgramPlan& program =
                plan_.programs.emplace_back(ProgramPlan{name + variant_suffix(variant), table.where(), {}, layout});
            ShaderOptions options = shader_;
            for (const auto& [macro, value] : variant) options.definitions[macro] = value;
            for (const fs::path& file : listed) {
                program.shaders.push_back(asset_name(file) + variant_suffix(variant));
                plan_.jobs.push_back({program.shaders.back(), folder_ / file, options});
            }
        }
    }

    const fs::path& path_;
    fs::path folder_;
    const CookRequest& request_;
    AssetCooker& cooker_;
    Plan& plan_;
    Warnings warnings_;
    VirtualIncludes includes_;
    ShaderOptions shader_;
    std::map<std::string, std::optional<Layout>> layouts_;
};

}  // namespace

void read_manifest(const SourceFile& file, const CookRequest& request, AssetCooker& cooker, Plan& plan) {
    toml::table document;
    try {
        document = toml::parse(as_text(decode_text(file.bytes).span));
    } catch (const toml::parse_error& error) {
        const bool is_escape = error.description().find("escape") != std::string_view::npos;
        fail({file.path, error.source().begin.line}, "this is not valid TOML: {}{}", error.description(),
             is_escape ? "; write paths with /" : "");
    }
    ManifestReader(file.path, request, cooker, plan).read(document);
}

}  // namespace kiln::cooker
