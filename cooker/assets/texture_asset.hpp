#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

struct CookedTexture {
    TextureRecord shape;
    Block block;
};

/// Cooks each distinct image once for each way that it is used, however many models use it. Thread-safe.
class TextureCooker {
public:
    explicit TextureCooker(Compression compression) : compression_(compression) {}

    const CookedTexture& cook(const Image& image, const TextureOptions& options);

private:
    struct Entry {
        std::mutex mutex;
        std::optional<CookedTexture> texture;
    };

    Compression compression_;
    std::mutex mutex_;
    std::map<Hash, Entry> entries_;
};

/// Adds a texture as an asset, and returns its index.
std::uint32_t add_texture(Bundle& bundle, std::string_view name, const CookedTexture& texture,
                          std::uint64_t source_size);

void add_to_hash(Hasher& hasher, const TextureOptions& options);

}  // namespace kiln::cooker
