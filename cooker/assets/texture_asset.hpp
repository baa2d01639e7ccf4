#pragma once

#include "cooker/assets/cache/cache.hpp"
#include "cooker/assets/options.hpp"
#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// Called from any thread with an image's name and the share of its encoding that is done. May be empty.
using ImageProgress = std::function<void(std::string_view, double)>;

/// Cooks each distinct image once for each way that it is used, however many models use it. Thread-safe.
class TextureCooker {
public:
    TextureCooker(Compression compression, Cache& cache, SpillStore& spill_store, ImageProgress progress = {})
        : compression_(compression), cache_(cache), spill_store_(spill_store), progress_(std::move(progress)) {}

    const CookedTexture& cook(const Image& image, const TextureOptions& options, Warnings& warnings);

private:
    struct Entry {
        std::mutex mutex;
        std::optional<CookedTexture> texture;
    };

    [[nodiscard]] CookedTexture cook_uncached(const Image& image, TextureOptions options) const;

    Compression compression_;
    Cache& cache_;
    SpillStore& spill_store_;
    ImageProgress progress_;
    std::mutex mutex_;
    std::map<Hash, Entry> entries_;
};

/// Adds a texture as an asset, and returns its index.
std::uint32_t add_texture(Bundle& bundle, std::string_view name, const CookedTexture& texture,
                          std::uint64_t source_size);

/// Its textures are named like `sky.hdr#specular`.
Bundle cook_environment_asset(const Image& image, const AssetOptions& options, Warnings& warnings);

/// Adds the version of the encoder, for a format whose encoder `cooker_digest` leaves out.
void hash_texture_encoder(Hasher& hasher, const TextureStorage& storage);

}  // namespace kiln::cooker
