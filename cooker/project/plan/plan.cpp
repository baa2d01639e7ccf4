#include "cooker/project/plan/plan.hpp"

#include "cooker/files/text_decoder.hpp"
#include "cooker/generate/layout_glsl.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/project/plan/glob.hpp"
#include "cooker/shader/external/compiler.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

/// Programs may share a stage, if they compile it alike.
bool is_shared_stage(const Job& first, const Job& second) {
    if (first.kind != AssetKind::shader || second.kind != AssetKind::shader) return false;
    const auto settings_of = [](const Job& job) {
        const ShaderOptions& shader = job.options.shader;
        Hasher hasher;
        hash_options(hasher, job.options, kind_of(job.kind).option_groups);
        return std::tuple(hasher.finish(), shader.definitions, shader.compiler ? shader.compiler->name : "");
    };
    return settings_of(first) == settings_of(second);
}

/// A file may be an environment and a plain file beside whatever else it is, since their ids differ. It may have
/// clips for several models.
std::tuple<std::string_view, bool, bool, std::string_view> identity_of(const Job& job) {
    return {job.name, job.form == TextureForm::environment, job.kind == AssetKind::file,
            job.clips ? std::string_view(job.clips->target->name) : ""};
}

Diagnostic repeated_name_error(const Job& first, const Job& second, bool is_same_file) {
    const Location where = second.entry.line != 0 ? second.entry : Location{second.path};
    if (!is_same_file)
        return {Severity::error,
                {second.path},
                fmt::format("two assets are named '{}': this and {}; rename one, or cook the folder that holds both",
                            first.name, to_utf8(first.path))};
    const std::string other = first.entry.line == 0
                                  ? "on the command line"
                                  : fmt::format("at {}:{}", to_utf8(first.entry.file), first.entry.line);
    return {Severity::error, where,
            fmt::format("the asset '{}' is listed twice{}, here and {}; list it once, or 'exclude' it from one entry",
                        first.name, first.kind == AssetKind::shader ? " with different settings" : "", other)};
}

bool is_manifest(const fs::path& input) {
    return extension_of(input) == ".toml";
}

class Planner {
public:
    explicit Planner(CookRequest request) : request_(std::move(request)), sources_(request_.rules, warnings_) {
        request_.options.shader.includes =
            std::make_shared<VirtualIncludes>(built_in_includes(request_.options.model.layout));
        warn_of_optional_formats(request_.options.model.layout, {}, warnings_);
    }

    Plan run() {
        for (const std::string& pattern : request_.files)
            attempt(path_from_utf8(pattern), [&] { add_plain_files(pattern); });
        // Manifests first, since their profile applies to the other inputs too.
        std::ranges::stable_partition(request_.inputs, is_manifest);
        for (const fs::path& input : request_.inputs) attempt(input, [&] { add_input(input); });
        check_profile();
        drop_repeated_names();
        add_rows(plan_.diagnostics, warnings_.sorted());
        plan_.dependencies.merge(sources_.dependencies);
        return std::move(plan_);
    }

private:
    void attempt(const fs::path& input, const std::function<void()>& add) {
        try {
            add();
        } catch (const std::exception&) {
            add_rows(plan_.diagnostics, current_errors({input}));
        }
    }

    /// Its path from `--base`, an input folder or `--files-from`, whichever is the first to hold it, or else from
    /// `last`.
    [[nodiscard]] fs::path plain_file_name(const fs::path& path, const fs::path& last) const {
        if (!request_.base.empty()) return path_from_base(path);
        std::vector<fs::path> folders;
        std::ranges::copy_if(request_.inputs, std::back_inserter(folders), is_folder);
        folders.insert(folders.end(), {request_.files_from / ".", last});
        for (const fs::path& folder : folders) {
            fs::path relative =
                fs::absolute(path).lexically_normal().lexically_relative(fs::absolute(folder).lexically_normal());
            if (!relative.empty() && *relative.begin() != "..") return relative;
        }
        return path.filename();
    }

    void add_plain_files(const std::string& pattern) {
        const fs::path named = request_.files_from / path_from_utf8(pattern);
        const bool is_tree = is_folder(named);
        const std::vector<fs::path> matches = plain_files_.match_plain_files(pattern, own_files_);
        if (matches.empty()) fail({named}, "--files finds no file here");
        for (const fs::path& match : matches) {
            const fs::path path = request_.files_from / match;
            const fs::path name = plain_file_name(path, (is_tree ? named : path) / "..");
            if (plain_paths_.insert(fs::absolute(path).lexically_normal()).second)
                plan_.jobs.push_back({asset_name(name), path, AssetKind::file, request_.options});
        }
    }

    void add_input(const fs::path& input) {
        if (is_folder(input)) return add_folder(input);
        const std::string extension = extension_of(input);
        if (is_manifest(input)) return read_manifest(sources_.open(input), request_, plan_);
        if (extension == ".kpack") fail({input}, "this is already a pack; 'kiln merge' joins packs");
        if (extension == ".mtl" || extension == ".bin")
            fail({input}, "this is part of a model; cook the file that refers to it");
        add_file(input, request_.base.empty() ? input.filename() : path_from_base(input), false);
    }

    /// By spelling first, since a build system may hand out its inputs as links.
    [[nodiscard]] fs::path path_from_base(const fs::path& input) const {
        const fs::path spelt = fs::absolute(input).lexically_normal();
        for (const fs::path& relative :
             {spelt.lexically_relative(fs::absolute(request_.base).lexically_normal()),
              (real_path(spelt.parent_path()) / spelt.filename()).lexically_relative(real_path(request_.base))}) {
            if (!relative.empty() && *relative.begin() != "..") return relative;
        }
        if (!is_folder(request_.base)) fail({request_.base}, "there is no such folder for --base");
        fail({input}, "this is outside the --base folder");
    }

    void add_folder(const fs::path& folder) {
        bool has_assets = false;
        std::vector<fs::path> skipped;
        for (const fs::path& relative : Glob(folder, request_.rules, plan_).match("**")) {
            const fs::path path = folder / relative;
            try {
                if (!is_asset(path)) {
                    has_assets |= plain_paths_.contains(fs::absolute(path).lexically_normal());
                    skipped.push_back(relative);
                    continue;
                }
                add_file(path, request_.base.empty() ? relative : path_from_base(path), true);
            } catch (const CookError& error) {
                add_rows(plan_.diagnostics, error.diagnostics());
            }
            has_assets = true;
        }
        plan_.skipped[folder] = std::move(skipped);
        if (!has_assets) fail({folder}, "the folder has no models, shaders or images");
    }

    /// A `.glsl` file with no stage is a header.
    bool is_asset(const fs::path& path) {
        if (extension_of(path) != ".glsl" || stage_from_name(path) != nullptr) return kind_of_source(path) != nullptr;
        return stage_from_source({path, decode_text(sources_.open(path).bytes)}, sources_, request_.options.shader) !=
               nullptr;
    }

    /// assimp reads more formats than have a known extension, so any other file is taken for a model.
    void add_file(const fs::path& path, const fs::path& relative, bool is_from_folder) {
        const Kind* const kind = kind_of_source(path);
        Job job = plan_.profile_settings.value_or(Job{.options = request_.options});
        job.name = asset_name(relative);
        job.path = path;
        job.kind = kind != nullptr ? kind->id : AssetKind::model;
        job.only_if_unused = is_from_folder && job.kind == AssetKind::texture;
        if (!is_left_out(job)) {
            plan_.jobs.push_back(std::move(job));
        } else if (!is_from_folder) {
            warnings_.add({path}, "leaving this image out, because of --textures none");
        }
    }

    void check_profile() {
        if (request_.profile.empty()) return;
        if (plan_.profiles.contains(request_.profile)) {
            for (const fs::path& manifest : plan_.manifests_without_profile)
                warnings_.note({manifest}, "this manifest has no profile '{}', so its assets are cooked without one",
                               excerpt(request_.profile));
            return;
        }
        // A manifest that could not be read may have it.
        if (plan_.manifests_without_profile.size() !=
            static_cast<std::size_t>(std::ranges::count_if(request_.inputs, is_manifest)))
            return;
        const std::vector<std::string_view> known(plan_.profiles.begin(), plan_.profiles.end());
        const auto manifest = std::ranges::find_if(request_.inputs, is_manifest);
        plan_.diagnostics.push_back({Severity::error,
                                     {manifest != request_.inputs.end() ? *manifest : fs::path()},
                                     fmt::format("there is no profile '{}'; {}", excerpt(request_.profile),
                                                 known.empty() ? "a manifest declares those, as [profiles.NAME]"
                                                               : "the profiles are " + join(known))});
    }

    void drop_repeated_names() {
        std::ranges::stable_sort(plan_.jobs, {}, identity_of);
        const auto repeats = std::ranges::unique(plan_.jobs, [&](const Job& first, const Job& second) {
            if (identity_of(first) != identity_of(second)) return false;
            const bool is_same_file = first.path.lexically_normal() == second.path.lexically_normal();
            if (second.only_if_unused && is_secondary_image_file(second.path)) {
                if (!is_same_file) warnings_.note({second.path}, "skipped: {} has the same name", to_utf8(first.path));
                return true;
            }
            if (is_same_file && is_shared_stage(first, second)) return true;
            plan_.diagnostics.push_back(repeated_name_error(first, second, is_same_file));
            return true;
        });
        plan_.jobs.erase(repeats.begin(), repeats.end());
    }

    CookRequest request_;
    Warnings warnings_;
    Sources sources_;
    Plan plan_;
    OwnFiles own_files_{request_};
    Glob plain_files_{request_.files_from, request_.rules, plan_};
    std::set<fs::path> plain_paths_;  ///< Absolute.
};

}  // namespace

Plan make_plan(const CookRequest& request) {
    return Planner(request).run();
}

bool is_left_out(const Job& job) {
    return job.kind == AssetKind::texture && job.options.texture.storage.mode == TextureMode::none && !job.is_lut();
}

std::string asset_name(const fs::path& relative) {
    return to_valid_utf8(to_utf8((relative.has_root_path() ? relative.filename() : relative).lexically_normal()));
}

void check_definition(std::string_view name, std::string_view value, const Location& where) {
    if (!is_identifier(name)) fail(where, "'{}' is not a name that a shader can #define", excerpt(name));
    if (value.find_first_of(std::string_view("\r\n\0", 3)) != std::string_view::npos || value.ends_with('\\'))
        fail(where, "the value of {} must be a single line", name);
}

}  // namespace kiln::cooker
