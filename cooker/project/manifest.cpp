#include "cooker/files/text_decoder.hpp"
#include "cooker/generate/layout_glsl.hpp"
#include "cooker/project/compilers.hpp"
#include "cooker/project/glob.hpp"
#include "cooker/project/plan.hpp"
#include "cooker/project/programs/layout_from_shader.hpp"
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

struct ShaderFile {
    fs::path file;
    std::string entry;  ///< Empty: all of its entry points.

    auto operator<=>(const ShaderFile&) const = default;
};

class ManifestReader {
public:
    ManifestReader(const fs::path& path, const CookRequest& request, AssetCooker& cooker, Plan& plan)
        : path_(path),
          folder_(path.parent_path()),
          request_(request),
          cooker_(cooker),
          plan_(plan),
          includes_(*request.shader.includes),
          shader_(request.shader),
          compilers_(path, request, plan) {}

    void read(const toml::table& document) {
        TomlTable top(document, "a manifest", path_);
        for (const auto& [name, node] : top.entries("compilers")) attempt(&ManifestReader::read_compiler, name, *node);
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

    std::vector<fs::path> matches_of(const std::string& pattern, const Location& where) {
        std::vector<fs::path> matches = glob(folder_, pattern, request_.rules, plan_);
        if (matches.empty())
            fail(where, "'{}' matches no file{}", pattern,
                 pattern.find_first_of("\t\n\r\b\f") != std::string::npos
                     ? "; TOML has read a backslash as an escape, so write paths with /"
                     : "");
        return matches;
    }

    /// What follows the last `#` of a pattern names an entry point, unless it is part of a file's name.
    std::vector<ShaderFile> shader_files(TomlTable& table, std::string_view key) {
        std::vector<ShaderFile> all;
        for (const toml::node* node : TomlTable::items(table.find(key))) {
            std::string pattern = table.string(*node, key);
            std::string entry;
            const std::size_t mark = pattern.rfind('#');
            if (mark != std::string::npos && glob(folder_, pattern, request_.rules, plan_).empty()) {
                entry = pattern.substr(mark + 1);
                pattern.resize(mark);
            }
            for (const fs::path& match : matches_of(pattern, table.where(*node))) {
                if (std::ranges::count(all, ShaderFile{match, entry}) == 0) all.push_back({match, entry});
            }
        }
        return all;
    }

    Job shader_job(const fs::path& file, const Definitions& variant, const Location& where) {
        ShaderOptions options = shader_;
        options.compiler = compilers_.for_file(file);
        for (const auto& [macro, value] : variant) options.definitions[macro] = value;
        if (options.compiler && !variant.empty() && !options.compiler->mentions("define"))
            fail(where, "variants need {{define}} in the command of the compiler '{}'", options.compiler->name);
        return {asset_name(file) + variant_suffix(variant), folder_ / file, options};
    }

    void read_compiler(const std::string& name, const toml::node& node) { compilers_.read(name, node); }

    std::vector<fs::path> files(TomlTable& table, std::string_view key) {
        std::vector<fs::path> all;
        std::set<fs::path> seen;
        for (const toml::node* node : TomlTable::items(table.find(key))) {
            const std::vector<fs::path> matches = matches_of(table.string(*node, key), table.where(*node));
            std::ranges::copy_if(matches, std::back_inserter(all),
                                 [&](const fs::path& match) { return seen.insert(match).second; });
        }
        return all;
    }

    /// Ends the reading of a table that must list files.
    static void finish(const TomlTable& table, const auto& listed, std::string_view key) {
        table.finish();
        if (listed.empty()) fail(table.where(), "this entry needs '{}'", key);
    }

    /// Empty if the table names no layout, or one whose error has been reported.
    std::optional<Layout> layout_of(TomlTable& table) {
        const toml::node* const node = table.find("layout");
        if (node == nullptr) return std::nullopt;
        const std::string text = table.string(*node, "layout");
        if (const auto named = layouts_.find(text); named != layouts_.end()) return named->second;
        if (text.find_first_of(":,") == std::string::npos && !contains(preset_names, text)) {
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
        const std::vector<ShaderFile> shaders = shader_files(table, "shader");
        table.finish();
        if (contains(preset_names, name) || name == "default")
            fail(table.where(), "the name '{}' is taken by a built-in layout", name);
        if (shaders.size() + (fields != nullptr ? 1 : 0) != 1)
            fail(table.where(), "a layout needs either 'fields' or one 'shader'");

        if (fields != nullptr) {
            layout = parse_layout(table.string(*fields, "fields"), table.where(*fields));
            warn_of_optional_formats(*layout, table.where(*fields), warnings_);
        } else {
            CookedAsset shader = cooker_.cook(shader_job(shaders[0].file, {}, table.where()));
            plan_.dependencies.merge(shader.dependencies);
            if (!shader.bundle) throw CookError(shader.diagnostics);
            layout = layout_from_shader(*shader.bundle, shaders[0].entry, {folder_ / shaders[0].file});
        }
        layout->name = name;
        plan_.layouts.push_back(*layout);
        add_layout_includes(includes_, name, *layout);
    }

    static void read_storage(TomlTable& table, TextureStorage& storage) {
        table.read("textures", storage.mode, texture_mode_names);
        table.read("max_texture_size", storage.max_size, 1, max_texture_size);
        table.read("astc_block", storage.astc_block, astc_block_names);
        table.read("rdo", storage.rdo, 0, max_rdo);
        table.read("flip_green", storage.flips_green);
        table.read("bleed", storage.bleeds);
    }

    static void read_scale(TomlTable& table, std::optional<float>& scale) {
        const toml::node* const node = table.find("scale");
        if (node == nullptr) return;
        scale.reset();
        if (node->value<std::string>() != "auto") table.read("scale", scale.emplace(), min_scale, 1 / min_scale);
    }

    void read_models(const toml::node& node) {
        TomlTable table(node, "a [[models]] entry", path_);
        const std::vector<fs::path> listed = files(table, "files");
        ModelOptions options = request_.model;
        options.layout = layout_of(table).value_or(options.layout);
        table.read("importer", options.importer, importer_names);
        read_scale(table, options.scale);
        table.read("vertex_colors", options.vertex_colors, vertex_colors_names);
        table.read("up", options.up, axis_names);
        table.read("flip_winding", options.flip_winding);
        table.read("flip_uv", options.flip_uv);
        table.read("bake", options.bake);
        table.read("crease_angle", options.crease_angle, 0, 180);
        table.read("position_bits", options.precision.position_bits, min_bits, max_position_bits);
        table.read("normal_bits", options.precision.normal_bits, min_bits, max_bits);
        table.read("uv_bits", options.precision.uv_bits, min_bits, max_bits);
        if (table.find("clip_error") != nullptr)
            table.read("clip_error", options.clip_error.emplace(), 0, max_clip_error);
        table.read("morphs", options.morphs, morph_storage_names);
        table.read("order", options.order, triangle_order_names);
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
        if (node.as_table()->contains("faces")) return read_cube(table, options, !listed.empty());
        finish(table, listed, "files");
        if (options.storage.mode == TextureMode::none) return;
        for (const fs::path& file : listed) plan_.jobs.push_back({asset_name(file), folder_ / file, options});
    }

    void read_cube(TomlTable& table, const TextureOptions& options, bool has_files) {
        Job job{.path = path_, .options = options};
        for (const toml::node* face : TomlTable::items(table.find("faces")))
            job.faces.push_back(table.string(*face, "faces"));
        if (const toml::node* const name = table.find("name")) job.name = table.string(*name, "name");
        table.finish();
        if (has_files || job.name.empty() || job.faces.size() != 6)
            fail(table.where(), "a cube has no 'files', but a 'name' and six 'faces': +X, -X, +Y, -Y, +Z and -Z");
        if (options.storage.mode != TextureMode::none) plan_.jobs.push_back(std::move(job));
    }

    void read_shaders(const toml::node& node) {
        TomlTable table(node, "a [[shaders]] entry", path_);
        const std::vector<fs::path> listed = files(table, "files");
        finish(table, listed, "files");
        for (const fs::path& file : listed) plan_.jobs.push_back(shader_job(file, {}, table.where()));
    }

    static std::string definition_value(const TomlTable& table, const std::string& name, const toml::node& node) {
        std::string value;
        if (node.is_boolean()) {
            value = node.value_or(false) ? '1' : '0';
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
        const std::vector<ShaderFile> listed = shader_files(table, "stages");
        const std::optional<Layout> layout = layout_of(table);
        const std::vector<Definitions> variants = variants_of(table);
        finish(table, listed, "stages");
        for (const Definitions& variant : variants) {
            ProgramPlan program{name + variant_suffix(variant), table.where(), {}, layout};
            for (const auto& [file, entry] : listed) {
                plan_.jobs.push_back(shader_job(file, variant, table.where()));
                program.stages.push_back({plan_.jobs.back().name, entry});
            }
            plan_.programs.push_back(std::move(program));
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
    Compilers compilers_;
    std::map<std::string, std::optional<Layout>> layouts_;
};

}  // namespace

void read_manifest(const SourceFile& file, const CookRequest& request, AssetCooker& cooker, Plan& plan) {
    const SharedBytes text = decode_text(file.bytes);
    toml::table document;
    try {
        document = toml::parse(as_text(text.span));
    } catch (const toml::parse_error& error) {
        const std::uint32_t line = error.source().begin.line;
        const std::vector<std::string_view> lines = split(as_text(text.span), '\n');
        const bool has_backslash = line - 1 < lines.size() && lines[line - 1].find('\\') != std::string_view::npos;
        fail({file.path, line}, "this is not valid TOML: {}{}", error.description(),
             has_backslash ? "; write paths with /" : "");
    }
    ManifestReader(file.path, request, cooker, plan).read(document);
}

}  // namespace kiln::cooker
