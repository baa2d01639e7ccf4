#include "cooker/assets/texture_asset.hpp"

namespace kiln::cooker {

void add_to_hash(Hasher& hasher, const TextureOptions& options) {
    // Unpacked, so that a new member cannot be forgotten here.
    const auto& [storage, role, keeps_alpha, alpha_cutoff] = options;
    hasher.add(storage, role, keeps_alpha, alpha_cutoff);
}

const CookedTexture& TextureCooker::cook(const Image& image, const TextureOptions& options) {
    Hasher hasher;
    add_to_hash(hasher.add(image.bytes.has_value(), image.bytes.value_or(SharedBytes()).span), options);
    std::unique_lock all(mutex_);
    Entry& entry = entries_[hasher.finish()];
    all.unlock();

    const std::lock_guard one(entry.mutex);
    if (entry.texture) return *entry.texture;
    Texture texture = cook_texture(image, options);
    Block block = make_block({BufferKind::texels, buffer_alignment}, SharedBytes::take(std::move(texture.data)));
    if (!is_small(block)) encode(block, compression_);
    return entry.texture.emplace(CookedTexture{texture.shape, std::move(block)});
}

std::uint32_t add_texture(Bundle& bundle, std::string_view name, const CookedTexture& texture,
                          std::uint64_t source_size) {
    TextureRecord record = texture.shape;
    record.name = bundle.add_text(name);
    record.blob = bundle.add_block(texture.block);
    const std::uint32_t index = add_row(bundle.tables.textures, record);
    bundle.add_asset(name, AssetKind::texture, index, source_size);
    return index;
}

}  // namespace kiln::cooker
