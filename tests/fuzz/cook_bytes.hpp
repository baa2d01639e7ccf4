#pragma once

#include <unistd.h>

#include <cstdlib>

#include <kiln/pack.hpp>

#include "cooker/assets/model_asset.hpp"
#include "cooker/pack/compress/chunk_packing.hpp"
#include "cooker/pack/compress/compress.hpp"
#include "cooker/pack/pack_writer.hpp"

namespace kiln::fuzz {

using namespace cooker;

/// The only folder that inputs may refer to.
inline const fs::path& sandbox() {
    static const fs::path folder = [] {
        fs::path path = fs::temp_directory_path() / fmt::format("kiln-fuzz-{}", getpid());
        fs::create_directories(path);
        return path;
    }();
    return folder;
}

inline Bytes pack_of(Bundle bundle) {
    SpillStore spill_store;
    compress_groups(bundle.groups, Compression::fast);
    pack_small_groups(bundle, Compression::fast, spill_store);
    return build_pack(std::move(bundle), spill_store).joined();
}

/// A file must either be refused with a `CookError`, or give a pack that the runtime accepts.
inline void cook_bytes(const char* name, ByteSpan bytes) {
    const FileRules rules{.root = sandbox()};
    Warnings warnings;
    Sources sources(rules, warnings);
    ModelOptions options{.layout = parse_layout(preset_names[bytes.size() % 3], {}), .meshlets = bytes.size() % 5 == 0};
    options.lods = bytes.size() % 7 == 0 ? 2 : 0;
    const TextureStorage storage{.mode = TextureMode::none};
    SpillStore spill_store;
    Cache cache({}, {}, spill_store, warnings);
    TextureCooker textures(Compression::fast, cache, spill_store);
    try {
        Bundle bundle = cook_model({sandbox() / name, SharedBytes::take(to_bytes(bytes))},
                                   {name, options, storage, sources, textures});
        const Bytes file = pack_of(std::move(bundle));
        if (const Result<Pack> pack = Pack::view(file); !pack || !pack->verify()) std::abort();
    } catch (const CookError& error) {
        if (error.diagnostics().empty()) std::abort();
    }
}

}  // namespace kiln::fuzz
