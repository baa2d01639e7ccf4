#include "cooker/generate/layout_glsl.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/project/manifest/clips.hpp"
#include "cooker/project/manifest/compilers.hpp"
#include "cooker/project/manifest/settings.hpp"
#include "cooker/project/manifest/toml_parser.hpp"
#include "cooker/project/manifest/toml_table.hpp"
#include "cooker/project/manifest/variants.hpp"
#include "cooker/project/plan/glob.hpp"
#include "cooker/project/plan/path_filter.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {
namespace {

struct ShaderFile {
    fs::path file;
    std::string entry;  ///< Empty: all of its entry points.

    auto operator<=>(const ShaderFile&) const = default;
};

class ManifestReader {
public:
    ManifestReader(const fs::path& path, const CookRequest& request, Plan& plan)
        : path_(path),
          folder_(path.parent_path()),
          plan_(plan),
          settings_(path, request, plan, warnings_),
          compilers_(path, request, plan),
          glob_(folder_, request.rules, plan),
          own_files_(request) {}

    void read(const toml::table& document) {
        TomlTable top(document, "a manifest", path_);
        const std::size_t first_job = plan_.jobs.size();
        for (const auto& [name, node] : top.entries("compilers")) attempt(&ManifestReader::read_compiler, name, *node);
        // Field lists first: a shader that a layout is taken from may include one of those.
        const auto layouts = top.entries("layouts");
        for (const bool from_shader : {false, true}) {
            includes_ = std::make_shared<VirtualIncludes>(*settings_.defaults.shader.includes);
            for (const auto& [name, node] : layouts) {
                if ((node->is_table() && node->as_table()->contains("shader")) == from_shader)
                    attempt(&ManifestReader::read_layout, name, *node);
            }
            settings_.defaults.shader.includes = includes_;
        }
        for (const auto& [name, node] : top.entries("profiles")) attempt(&ManifestReader::read_profile, name, *node);
        for (const Kind* const kind : all_kinds()) {
            if (kind->cook == nullptr) continue;
            for (const toml::node* node : TomlTable::items(top.find(kind->plural)))
                attempt(&ManifestReader::read_entry, *kind, *node);
        }
        for (const toml::node* node : TomlTable::items(top.find("clips"))) attempt(&ManifestReader::read_clips, *node);
        plan_clips(clips_, first_job, plan_, warnings_);
        for (const toml::node* node : TomlTable::items(top.find("environments")))
            attempt(&ManifestReader::read_environment, *node);
        for (const auto& [name, node] : top.entries("programs")) attempt(&ManifestReader::read_program, name, *node);
        settings_.note_doubtful_profiles();
        if (settings_.lacks_chosen_profile()) plan_.manifests_without_profile.push_back(path_);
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

    std::vector<fs::path> matches_of(const std::string& pattern, const Location& where, AssetKind kind) {
        std::vector<fs::path> matches =
            kind == AssetKind::file ? glob_.match_plain_files(pattern, own_files_) : glob_.match(pattern);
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
            if (mark != std::string::npos && glob_.match(pattern).empty()) {
                entry = pattern.substr(mark + 1);
                pattern.resize(mark);
            }
            for (const fs::path& match : matches_of(pattern, table.where(*node), AssetKind::shader)) {
                if (std::ranges::count(all, ShaderFile{match, entry}) == 0) all.push_back({match, entry});
            }
        }
        return all;
    }

    /// `settings` is a job that has all but its source.
    Job job_for(const fs::path& file, Job settings) {
        settings.name = asset_name(file);
        settings.path = folder_ / file;
        if (settings.kind == AssetKind::shader) settings.options.shader.compiler = compilers_.for_file(file);
        return settings;
    }

    Job variant_job(const fs::path& file, const Job& settings, const Definitions& variant, const Location& where) {
        Job job = job_for(file, settings);
        job.name += variant_suffix(variant);
        ShaderOptions& options = job.options.shader;
        for (const auto& [macro, value] : variant) options.definitions[macro] = value;
        if (options.compiler && !variant.empty() && !options.compiler->mentions("define"))
            fail(where, "variants need {{define}} in the command of the compiler '{}'", options.compiler->name);
        return job;
    }

    void read_compiler(const std::string& name, const toml::node& node) { compilers_.read(name, node); }

    std::vector<fs::path> files(TomlTable& table, std::string_view key, AssetKind kind) {
        std::vector<fs::path> all;
        std::set<fs::path> seen;
        for (const toml::node* node : TomlTable::items(table.find(key))) {
            const std::vector<fs::path> matches = matches_of(table.string(*node, key), table.where(*node), kind);
            std::ranges::copy_if(matches, std::back_inserter(all),
                                 [&](const fs::path& match) { return seen.insert(match).second; });
        }
        return all;
    }

    /// Takes out of `listed` what the table's `exclude` matches.
    template <class Item, class Path = std::identity>
    void exclude(TomlTable& table, std::vector<Item>& listed, Path path_of = {}) {
        const auto nodes = TomlTable::items(table.find("exclude"));
        std::vector<std::string> patterns;
        for (const toml::node* node : nodes) patterns.push_back(table.string(*node, "exclude"));
        if (patterns.empty()) return;
        PathFilter filter(patterns);
        std::erase_if(listed, [&](const Item& item) { return filter.matches(std::invoke(path_of, item)); });
        for (std::size_t at = 0; at < patterns.size(); ++at) {
            if (!filter.has_matched[at] && !patterns[at].starts_with("**"))
                warnings_.note(table.where(*nodes[at]),
                               "'{}' excludes nothing; like 'files', it starts at the manifest's folder",
                               excerpt(patterns[at]));
        }
    }

    /// Ends the reading of a table that must list files.
    static void finish(const TomlTable& table, bool lists_files, std::string_view key) {
        table.finish();
        if (!lists_files) fail(table.where(), "this entry needs '{}'", key);
    }

    void read_profile(const std::string& name, const toml::node& node) {
        const LayoutChoice layout = settings_.add_profile(name, node);
        if (layout.layout || layout.named) plan_.profile_layout = {layout, includes_};
    }

    void read_layout(const std::string& name, const toml::node& node) {
        settings_.layouts[name] = plan_.layouts.size();
        NamedLayout& named = plan_.layouts.emplace_back(NamedLayout{name});
        TomlTable table(node, "a layout", path_);
        const toml::node* const fields = table.find("fields");
        const std::vector<ShaderFile> shaders = shader_files(table, "shader");
        table.finish();
        if (contains(preset_names, name) || name == "default")
            fail(table.where(), "the name '{}' is taken by a built-in layout", name);
        if (shaders.size() + (fields != nullptr ? 1 : 0) != 1)
            fail(table.where(), "a layout needs either 'fields' or one 'shader'");

        if (fields == nullptr) {
            const Job settings{.kind = AssetKind::shader, .options = settings_.defaults};
            named.shader = {job_for(shaders[0].file, settings), shaders[0].entry, includes_};
            return;
        }
        named.layout = parse_layout(table.string(*fields, "fields"), table.where(*fields));
        warn_of_optional_formats(*named.layout, table.where(*fields), warnings_);
        named.layout->name = name;
        add_layout_includes(*includes_, name, *named.layout);
    }

    void read_entry(const Kind& kind, const toml::node& node) {
        const std::string what = fmt::format("a [[{}]] entry", kind.plural);
        TomlTable table(node, what, path_);
        const bool lists_files = table.find("files") != nullptr;
        std::vector<Option> options = options_in(kind.option_groups);
        if (kind.id == AssetKind::file) options.push_back(file_compression_option());
        const Job settings = settings_.read(table, kind.id, options).job;
        const std::optional<Job> whole = kind.id == AssetKind::texture ? read_parts(table, settings) : std::nullopt;
        if (!whole) return add_jobs(table, settings);
        if (lists_files)
            fail(table.where(), "a cube or an array has no 'files', but a 'name' and its 'faces' or 'layers'");
        add_job(*whole);
    }

    void read_clips(const toml::node& node) {
        TomlTable table(node, "a [[clips]] entry", path_);
        ClipsEntry entry{table.where(), files(table, "files", AssetKind::model)};
        const bool lists_files = !entry.files.empty();
        exclude(table, entry.files);
        if (const toml::node* const model = table.find("model")) entry.model = table.string(*model, "model");
        if (const toml::node* const root = table.find("root_motion"))
            entry.root_motion = table.string(*root, "root_motion");
        finish(table, lists_files, "files");
        finish(table, !entry.model.empty(), "model");
        clips_.push_back(std::move(entry));
    }

    void read_environment(const toml::node& node) {
        TomlTable table(node, "an [[environments]] entry", path_);
        const std::vector<Option> options = options_in(std::array{OptionGroup::format, OptionGroup::environment});
        add_jobs(table, settings_.read(table, AssetKind::texture, options, TextureForm::environment).job);
    }

    /// One for each of the table's `files`. It ends the reading of the table.
    void add_jobs(TomlTable& table, const Job& settings) {
        std::vector<fs::path> listed = files(table, "files", settings.kind);
        const bool lists_files = !listed.empty();
        exclude(table, listed);
        finish(table, lists_files, "files");
        for (const fs::path& file : listed) add_job(job_for(file, settings));
    }

    /// Empty if the table has none of the keys of a cube or an array. Otherwise it ends the reading of the table.
    std::optional<Job> read_parts(TomlTable& table, Job whole) {
        const toml::node* const name = table.find("name");
        const toml::node* const faces = table.find("faces");
        const toml::node* const layers = table.find("layers");
        if (name == nullptr && faces == nullptr && layers == nullptr) return std::nullopt;
        whole.path = path_;
        whole.form = layers != nullptr ? TextureForm::array : TextureForm::cube;
        if (name != nullptr) whole.name = table.string(*name, "name");
        for (const toml::node* part : TomlTable::items(layers != nullptr ? layers : faces))
            whole.parts.push_back(table.string(*part, layers != nullptr ? "layers" : "faces"));
        exclude(table, whole.parts, [](const std::string& part) { return path_from_utf8(part); });
        table.finish();
        const std::size_t count = whole.parts.size();
        if (layers == nullptr && (whole.name.empty() || count != 6))
            fail(table.where(),
                 "a cube has no 'files', but a 'name' and six 'faces': +X, -X, +Y, -Y, +Z and -Z. An array has "
                 "'layers'.");
        if (layers != nullptr && (whole.name.empty() || faces != nullptr || count - 1 >= max_texture_layers))
            fail(table.where(), "an array has a 'name', from 1 to {} 'layers', and no 'faces'", max_texture_layers);
        return whole;
    }

    void add_job(Job job) {
        if (!is_left_out(job)) plan_.jobs.push_back(std::move(job));
    }

    void read_program(const std::string& name, const toml::node& node) {
        TomlTable table(node, "a program", path_);
        std::vector<ShaderFile> listed = shader_files(table, "stages");
        exclude(table, listed, &ShaderFile::file);
        const std::vector<Definitions> variants = variants_of(table);
        std::vector<Option> options = options_in(kind_of(AssetKind::shader).option_groups);
        options.push_back(layout_option());
        const auto [settings, layout] = settings_.read(table, AssetKind::shader, options);
        const auto layouts = table.entries("layouts");
        finish(table, !listed.empty(), "stages");
        std::set<const toml::node*> used;
        for (const Definitions& variant : variants) {
            ProgramPlan program{name + variant_suffix(variant), table.where(), {}, layout};
            if (const toml::node* const own = value_for_variant(table, layouts, variant)) {
                program.layout = settings_.read_layout(table, *own);
                used.insert(own);
            }
            for (const auto& [file, entry] : listed) {
                plan_.jobs.push_back(variant_job(file, settings, variant, table.where()));
                program.stages.push_back({plan_.jobs.back().name, entry});
            }
            plan_.programs.push_back(std::move(program));
        }
        for (const auto& [key, value] : layouts) {
            if (!used.contains(value))
                fail(table.where(*value), "no variant fits '{}'; a key of 'layouts' is like \"SKINNED=1\"",
                     excerpt(key));
        }
    }

    const fs::path& path_;
    fs::path folder_;
    Plan& plan_;
    Warnings warnings_;
    SettingsReader settings_;
    std::shared_ptr<VirtualIncludes> includes_;  ///< Those to which the layouts that are being read add their own.
    Compilers compilers_;
    Glob glob_;
    OwnFiles own_files_;
    std::vector<ClipsEntry> clips_;
};

}  // namespace

void read_manifest(const SourceFile& file, const CookRequest& request, Plan& plan) {
    ManifestReader(file.path, request, plan).read(parse_toml(file));
}

}  // namespace kiln::cooker
