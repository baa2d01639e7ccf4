#include "examples/stream/world.hpp"

#include <bit>

#include "examples/vulkan/gpu.hpp"

namespace stream {

using example::check;

glm::vec3 Placement::center() const {
    return offset + std::bit_cast<glm::vec3>(mesh->sphere.center);
}

std::uint32_t Placement::texture() const {
    const kiln::Tables<kiln::Table>& tables = pack->tables();
    return tables.maps[tables.materials[mesh->material].map(kiln::MapSlot::base_color)].texture;
}

World::World(const std::filesystem::path& folder) {
    for (const char* region : {"north", "middle", "south"})
        packs.push_back(check(kiln::Pack::open(folder / (std::string(region) + ".kpack"))));

    for (const kiln::Pack& pack : packs) {
        const auto placement_of = [&](kiln::ModelId model, glm::vec3 offset) {
            return Placement{&pack, model, &pack.tables().meshes[check(pack.find(kiln::MeshId{model}))], offset};
        };
        for (const kiln::ModelRecord& model : pack.tables().models) {
            if (!pack.text(model.name).starts_with("tile_")) continue;
            const Placement tile = placement_of(kiln::ModelId(pack.text(model.name)), glm::vec3(0));
            placements.push_back(tile);
            placements.push_back(
                placement_of("crate.obj", {tile.center().x, tile.mesh->box.max[1] + 1, tile.center().z}));
        }
    }
}

}  // namespace stream
