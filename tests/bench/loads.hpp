// Loads as trials, by kiln and by its peers.
#pragma once

#include "tests/bench/peers.hpp"

namespace kiln::bench {

using example::check;
using Files = std::vector<fs::path>;
using Peer = std::function<Delivery(Uploads&)>;

/// Times run from the file's name to filled device buffers. Destroying those is not counted for anyone.
class Loads {
public:
    example::Gpu gpu{{.features = {.imported_mappings = true}}};
    Loader loader = check(Loader::create(gpu.loader_options()));

    Trial of_pack(const fs::path& path, LoadOptions options = {}) {
        return [this, path, options] {
            std::optional<GpuPack> scene;
            return time_ms([&] { scene = check(loader.load(check(Pack::open(path)), options)); });
        };
    }

    [[nodiscard]] Trial of_peer(const Peer& peer) const {
        return [this, peer] {
            Uploads uploads(gpu);
            return time_ms([&] { peer(uploads); });
        };
    }

    [[nodiscard]] Trial of_assimp(const Files& files, AssimpUse use = {}) const {
        return of_peer([files, use](Uploads& to) { return load_with_assimp(files, to, use); });
    }
    [[nodiscard]] Trial of_gltfpack(const Files& files) const {
        return of_peer([files](Uploads& to) { return load_gltfpack_files(files, to); });
    }
};

}  // namespace kiln::bench
