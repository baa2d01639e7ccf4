#include "cooker/assets/asset_cooker.hpp"

#include "cooker/assets/shader_asset.hpp"
#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/pack/compress/compress.hpp"
#include "cooker/shader/external/compiler.hpp"

namespace kiln::cooker {
namespace {

using cooker::add_to_hash;

// Options are unpacked, so that a new member cannot be forgotten here.

void add_to_hash(Hasher& hasher, const ModelOptions& options) {
    const auto& [layout, importer, scale, up, flip_winding, flip_uv, bake, crease_angle, precision, overdraw, lods,
                 meshlets, textures, vertex_colors, order, clip_error, morphs] = options;
    const auto& [name, preset, fields, stride, position_size] = layout;
    hasher.add(name, preset, fields, stride, position_size, importer, scale.value_or(0), up, flip_winding, flip_uv,
               bake, crease_angle, precision, overdraw, lods, meshlets, vertex_colors, order, clip_error.value_or(-1),
               morphs);
    add_to_hash(hasher, textures);
}

void add_to_hash(Hasher& hasher, const ShaderOptions& options) {
    const auto& [definitions, vulkan_minor, debug, includes, compiler] = options;
    hasher.add(vulkan_minor, debug, definitions.size());
    for (const auto& [name, value] : definitions) hasher.add(name, value);
    for (const auto& [name, text] : *includes) hasher.add(name, text);
    if (compiler) hasher.add(compiler->name, compiler->version);
}

Hash key_of(const Job& job, const Hash& contents, Compression compression, const FileRules& rules) {
    Hasher hasher;
    hasher.add(std::string_view(cooker_digest()), job.name, to_utf8(job.path.filename()), contents, compression,
               job.options.index());
    std::visit([&](const auto& options) { add_to_hash(hasher, options); }, job.options);
    if (const auto* shader = std::get_if<ShaderOptions>(&job.options); shader != nullptr && shader->compiler) {
        for (const std::string& argument : portable_command(job.path, rules, *shader)) hasher.add(argument);
    }
    return hasher.finish();
}

/// Without those of its textures, which `TextureCooker` has seen to.
std::vector<SharedBuffer> own_buffers(const Bundle& bundle) {
    std::vector<SharedBuffer> buffers;
    for (const BlobGroup& group : bundle.groups) {
        if (!group.texture_key) add_rows(buffers, group.buffers());
    }
    return buffers;
}

Image open_cube(const Job& job, Sources& sources) {
    Image cube{job.name, {job.path}, std::nullopt, Composition::cube};
    for (const std::string& face : job.faces) {
        const std::optional<SourceFile> file = sources.find(face, cube.where);
        if (!file) fail(cube.where, "face '{}' of cube '{}' is not there", face, job.name);
        cube.parts.push_back({{face, {file->path}, file->bytes}});
    }
    return cube;
}

}  // namespace

Bundle AssetCooker::run_stages(const Job& job, const SourceFile& file, Sources& sources) {
    Bundle bundle;
    if (const auto* model = std::get_if<ModelOptions>(&job.options)) {
        bundle = cook_model(file, {job.name, *model, sources, textures_});
    } else if (const auto* shader = std::get_if<ShaderOptions>(&job.options)) {
        bundle = cook_shader(job.name, file, sources, *shader);
    } else {
        const Image image = job.faces.empty() ? Image{job.name, {file.path}, file.bytes} : open_cube(job, sources);
        add_texture(bundle, job.name, textures_.cook(image, std::get<TextureOptions>(job.options), sources.warnings),
                    image.source_size());
    }
    return bundle;
}

std::optional<CookedAsset> AssetCooker::find_in_cache(const Job& job) const {
    if (!cache_.is_on()) return std::nullopt;
    try {
        require_inside_root(job.path, rules_, {job.path});
        const std::optional<Hash> contents = hash_file(job.path);
        std::optional<CacheHit> hit =
            contents ? cache_.find(key_of(job, *contents, compression_, rules_), job.path, rules_) : std::nullopt;
        if (!hit) return std::nullopt;
        hit->dependencies.insert(job.path);
        return CookedAsset{std::move(hit->bundle), std::move(hit->warnings), std::move(hit->dependencies),
                           std::move(hit->optional_images), true};
    } catch (const std::exception&) {
        // Cooking the asset will report this.
        return std::nullopt;
    }
}

CookedAsset AssetCooker::cook(const Job& job) {
    std::optional<CookedAsset> cached = find_in_cache(job);
    return cached ? *std::move(cached) : cook_uncached(job);
}

CookedAsset AssetCooker::cook_uncached(const Job& job) {
    CookedAsset asset;
    Warnings warnings;
    Sources sources(rules_, warnings);
    std::vector<Diagnostic> errors;
    try {
        with_memory_claim(Workload::model, [&] {
            // The file may have changed since it was hashed, so the result's key comes from the bytes that are cooked.
            const SourceFile file = sources.open(job.path);
            const Hash key = cache_.is_on() ? key_of(job, hash_bytes(file.bytes.span), compression_, rules_) : Hash();
            Bundle bundle = run_stages(job, file, sources);
            compress_groups(bundle.groups, compression_);
            if (cache_.is_on() && sources.is_complete) cache_.store(key, job.path, sources, bundle);
            spill_store_.keep_or_spill(own_buffers(bundle));
            asset.bundle = std::move(bundle);
        });
    } catch (const std::exception&) {
        errors = current_errors({job.path});
    }
    asset.diagnostics = warnings.sorted();
    add_rows(asset.diagnostics, errors);
    asset.optional_images = sources.optional_images();
    asset.dependencies = std::move(sources.dependencies);
    return asset;
}

}  // namespace kiln::cooker
