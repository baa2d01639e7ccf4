// A model with its materials, lit by an environment. docs/textured-model.md explains it.
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "examples/vulkan/application.hpp"
#include "examples/vulkan/descriptors.hpp"
#include "model_assets.hpp"

namespace {

using namespace example;
namespace textures = model_assets::textures;
using model_assets::blocks::model_vert::Push;

struct Part {
    kiln::GpuMesh mesh;
    kiln::MaterialRecord material;
    VkDescriptorSet set;
};

void show_model(Application& app) {
    const kiln::Pack pack = check(kiln::Pack::open(PACK_PATH));
    kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
    const kiln::GpuPack scene = check(loader.load(pack));
    const kiln::Program program = check(loader.load_program(pack, model_assets::programs::model));
    const kiln::Tables<kiln::Table>& tables = pack.tables();

    Cleanup cleanup;
    Samplers samplers(app.gpu, cleanup);
    const auto sampled = [&](auto texture, const kiln::MapRecord& map) {
        return Descriptor::texture(check(scene.texture(texture)).view, samplers.of(map));
    };
    const Descriptor specular = sampled(textures::game_assets_sky_hdr_specular, clamped);
    const Descriptor irradiance = sampled(textures::game_assets_sky_hdr_irradiance, clamped);
    const Descriptor brdf = sampled(textures::game_assets_sky_hdr_brdf, clamped);
    const Descriptor white = sampled(textures::shaders_viewer_white, clamped);

    std::vector<Part> parts;
    for (std::uint32_t index = 0; index < tables.meshes.size(); ++index) {
        const kiln::MeshRecord& mesh = tables.meshes[index];
        if (mesh.topology != kiln::Topology::triangles) continue;
        kiln::MaterialRecord material{.metallic = 0};
        if (mesh.material != kiln::no_index) material = tables.materials[mesh.material];
        const std::uint32_t map = material.map(kiln::MapSlot::base_color);
        const Descriptor color = map == kiln::no_index ? white : sampled(tables.maps[map].texture, tables.maps[map]);
        VkDescriptorSet set = make_set(app.gpu, program.set_layouts()[0], {specular, irradiance, brdf, color}, cleanup);
        parts.push_back({check(scene.mesh(index)), material, set});
    }
    const kiln::VertexInput input(pack, tables.meshes[0].layout);
    VkPipeline pipeline = app.canvas.make_pipeline(program, {input.create_info()}, cleanup);

    const auto low = std::bit_cast<glm::vec3>(tables.models[0].box.min);
    const auto high = std::bit_cast<glm::vec3>(tables.models[0].box.max);
    const float size = glm::distance(low, high);
    const glm::vec3 eye = (low + high) / 2.0F + glm::vec3(-0.8F, 0.7F, 1.2F) * size;
    app.run([&](VkCommandBuffer commands) {
        const glm::mat4 camera =
            app.canvas.projection(0.7F, size / 10, size * 3) * glm::lookAt(eye, (low + high) / 2.0F, {0, 1, 0});
        Push push{std::bit_cast<kiln::Matrix4>(camera), std::bit_cast<kiln::Float3>(eye)};
        for (const auto& [mesh, material, set] : parts) {
            push.base_color = material.base_color;
            push.metallic = material.metallic;
            push.roughness = material.roughness;
            example::bind(commands, program, pipeline, {set}, &push);
            scene.draw(commands, mesh);
        }
    });
}

}  // namespace

int main(int argc, char** argv) {
    return run_sample(argc, argv, show_model);
}
