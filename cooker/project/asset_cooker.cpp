#include "cooker/project/asset_cooker.hpp"

#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/pack/compress/compress.hpp"

namespace kiln::cooker {
namespace {

Hash key_of(const Job& job, const Hash& contents, Compression compression, const FileRules& rules) {
    const Kind& kind = kind_of(job.kind);
    Hasher hasher;
    hasher.add(cooker_digest(), job.name, to_utf8(job.path.filename()), contents, compression, job.kind);
    hash_options(hasher, job.options, kind.option_groups);
    if (kind.add_to_key != nullptr) kind.add_to_key(hasher, job, rules);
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

}  // namespace

std::optional<CookedAsset> AssetCooker::find_in_cache(const Job& job) const {
    if (!cache_.is_on()) return std::nullopt;
    try {
        require_inside_root(job.path, rules_, {job.path});
        const std::optional<Hash> contents = rules_.snapshot->hash(job.path);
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
            const Kind& kind = kind_of(job.kind);
            if (!kind.reads_own_source) claim_memory(status_of(job.path).size);
            // The file may have changed since it was hashed, so the result's key comes from the bytes that are cooked.
            const SourceFile file =
                kind.reads_own_source ? sources.open_without_bytes(job.path) : sources.open(job.path);
            const Hash key = cache_.is_on() ? key_of(job, file.hash, compression_, rules_) : Hash();
            Bundle bundle = kind.cook({job, file, sources, textures_, compression_, spill_store_});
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
