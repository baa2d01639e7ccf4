#include "cooker/assets/texture_asset.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/pack/codecs/block_encoder.hpp"
#include "cooker/pack/compress/compress.hpp"
#include "cooker/texture/environment/environment.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Where each large level ends, so that a load of only the coarser ones decodes none of it.
std::vector<std::size_t> streaming_cuts(const TextureRecord& texture) {
    constexpr std::uint64_t large_level = 64 << 10;
    std::vector<std::size_t> cuts;
    for (std::uint32_t level = 1; level < texture.level_count && level_size(texture, level - 1) >= large_level; ++level)
        cuts.push_back(level_offset(texture, level));
    return cuts;
}

CookedTexture in_group(Texture texture) {
    RawStreams raw{.bytes = {SharedBytes::take(std::move(texture.data))}, .cuts = streaming_cuts(texture.shape)};
    if (const std::optional<BlockLayout> layout = block_layout_of(texture.shape.format))
        raw.texel_coding = {*layout, texture.is_rdo_encoded, texture.shape};
    return {texture.shape, make_group({BufferKind::texels, buffer_alignment}, std::move(raw)),
            std::move(texture.format_note), texture.is_clamped};
}

bool depends_on_rdo_target(const TextureRecord& texture) {
    return is_bc_format(texture.format) && texture.format < VK_FORMAT_BC6H_UFLOAT_BLOCK;
}

/// Only compressing a texture tells which coder suits it.
bool is_mostly_rans(const BlobGroup& group) {
    const auto* const chunks = std::get_if<EncodedChunks>(&group.contents);
    if (chunks == nullptr) return false;
    std::uint64_t all = 0;
    std::uint64_t in_rans = 0;
    for (const EncodedChunk& chunk : *chunks) {
        all += chunk.bytes->size;
        if (chunk.codec == Codec::blocks_rans) in_rans += chunk.bytes->size;
    }
    return in_rans > all / 2;
}

void note_clamping(const Image& image, Warnings& warnings) {
    warnings.note(image.where,
                  "image '{}' has values beyond 65504, the largest half float; its finest levels lose the excess",
                  image.name);
}

}  // namespace

void hash_texture_encoder(Hasher& hasher, const TextureStorage& storage) {
    if (storage.mode == TextureMode::astc) hasher.add(std::string_view(astc_digest()));
}

CookedTexture TextureCooker::cook_uncached(const Image& image, TextureOptions options) const {
    const auto cook_for = [&](RdoTarget target) {
        options.rdo_target = target;
        CookedTexture texture = in_group(cook_texture(image, options, [&](double share) {
            if (progress_) progress_(image.name, share);
        }));
        compress_groups({&texture.group, 1}, compression_);
        return texture;
    };
    if (compression_ == Compression::small && options.storage.rdo > 0) {
        CookedTexture texture = cook_for(RdoTarget::rans);
        if (!depends_on_rdo_target(texture.shape) || is_mostly_rans(texture.group)) return texture;
    }
    return cook_for(RdoTarget::zstd);
}

const CookedTexture& TextureCooker::cook(const Image& image, const TextureOptions& options, Warnings& warnings) {
    Hasher hasher;
    hasher.add(cooker_digest(), compression_, image.contents());
    hash_options(hasher, {.texture = options},
                 std::array{OptionGroup::format, OptionGroup::image, OptionGroup::texture});
    hash_texture_encoder(hasher.add(options.keeps_alpha), options.storage);
    const Hash key = hasher.finish();
    std::unique_lock all(mutex_);
    Entry& entry = entries_[key];
    all.unlock();

    const std::lock_guard one(entry.mutex);
    if (!entry.texture) entry.texture = cache_.find_texture(key);
    if (!entry.texture) {
        with_memory_claim(Workload::image, [&] {
            CookedTexture texture = cook_uncached(image, options);
            texture.group.texture_key = key;
            if (cache_.is_on()) cache_.store_texture(texture);
            spill_store_.keep_or_spill(texture.group.buffers());
            entry.texture = std::move(texture);
        });
    }
    if (!entry.texture->format_note.empty())
        warnings.add(
            {Severity::detail, image.where, fmt::format("image '{}': {}", image.name, entry.texture->format_note)});
    if (entry.texture->is_clamped) note_clamping(image, warnings);
    if (options.role == TextureRole::normal && is_signed_normal_format(entry.texture->shape.format))
        warnings.note(image.where,
                      "image '{}' is a signed normal map; read it with kiln_decode_normal_map(texel, true)",
                      image.name);
    return *entry.texture;
}

std::uint32_t add_texture(Bundle& bundle, std::string_view name, const CookedTexture& texture,
                          std::uint64_t source_size) {
    TextureRecord record = texture.shape;
    record.name = bundle.add_text(name);
    record.blob = bundle.add_group(texture.group);
    const std::uint32_t index = add_row(bundle.tables.textures, record);
    bundle.add_asset(name, AssetKind::texture, index, source_size);
    return index;
}

Bundle cook_environment_asset(const Image& image, const AssetOptions& options, Warnings& warnings) {
    Environment environment = cook_environment(image, options.texture.storage, options.environment);
    Bundle bundle;
    for (const auto& [part, texture] : {std::pair("sky", &environment.sky),
                                        {"specular", &environment.specular},
                                        {"irradiance", &environment.irradiance},
                                        {"brdf", &environment.brdf}}) {
        if (texture->is_clamped) note_clamping(image, warnings);
        add_texture(bundle, fmt::format("{}#{}", image.name, part), in_group(std::move(*texture)), image.source_size());
    }
    return bundle;
}

}  // namespace kiln::cooker
