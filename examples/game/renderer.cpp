#include "examples/game/renderer.hpp"

#include <algorithm>
#include <bit>

#include "game.hpp"

namespace game {

using blocks::shaders_sky_frag::Frame;
using blocks::shaders_sky_frag::Push;
using example::check;
using example::Descriptor;

WorldRenderer::WorldRenderer(const example::Application& app, kiln::Loader& loader, kiln::GpuPack scene,
                             std::size_t joint_count)
    : app_(app),
      scene_(std::move(scene)),
      ground_material_(check(scene_.pack().find_material(models::assets_level, "ground"))),
      frame_(app.gpu, sizeof(Frame)),
      joints_(app.gpu, joint_count * sizeof(kiln::Matrix4)),
      descriptors_(make_descriptors()),
      rigid_(make_pipeline(loader, programs::mesh_SKINNED_0, meshes::assets_orb::orb)),
      skinned_(make_pipeline(loader, programs::mesh_SKINNED_1, meshes::character_hero::body)),
      ground_(make_pipeline(loader, programs::ground_SKINNED_0, meshes::assets_orb::orb)),
      sky_(make_pipeline(loader, programs::sky, {})) {}

/// The bindings of shaders/frame.glsl.
std::vector<Descriptor> WorldRenderer::make_descriptors() {
    std::vector all = {Descriptor::uniform(frame_.handle), Descriptor::storage(joints_.handle)};
    VkSampler clamping = make_sampler(app_.gpu, example::clamped, cleanup_);
    for (const kiln::TextureId id :
         {textures::assets_sky_hdr_sky, textures::assets_sky_hdr_specular, textures::assets_sky_hdr_irradiance,
          textures::assets_sky_hdr_brdf, textures::assets_grade, textures::assets_ground})
        all.push_back(Descriptor::texture(check(scene_.texture(id)).view, clamping));
    all.push_back(
        Descriptor::texture(check(scene_.texture(textures::ground_layers)).view, make_sampler(app_.gpu, {}, cleanup_)));
    return all;
}

/// For the meshes that have the layout of `like`, or for none.
WorldRenderer::Pipeline WorldRenderer::make_pipeline(kiln::Loader& loader, kiln::ProgramId id,
                                                     std::optional<kiln::MeshId> like) {
    kiln::Program program = check(loader.load_program(scene_.pack(), id));
    const kiln::VertexInput input(scene_.pack(), like ? check(scene_.mesh(*like)).record->layout : kiln::no_index);
    VkPipeline handle = app_.canvas.make_pipeline(program, {input.create_info()}, cleanup_);
    VkDescriptorSet set = make_set(app_.gpu, program.set_layouts()[0], descriptors_, cleanup_);
    return {std::move(program), handle, set};
}

void WorldRenderer::begin_frame(const Level& level, const Hero& hero) {
    const kiln::Box& box = scene_.pack().tables().models[check(scene_.pack().find(models::assets_level))].box;
    const glm::mat4 view_projection =
        app_.canvas.projection(level.lens.y_fov, level.lens.z_near, level.lens.z_far) * glm::inverse(level.camera);
    frame_.as<Frame>()[0] = {.view_projection = std::bit_cast<kiln::Matrix4>(view_projection),
                             .clip_to_world = std::bit_cast<kiln::Matrix4>(glm::inverse(view_projection)),
                             .eye = std::bit_cast<kiln::Float3>(glm::vec3(level.camera[3])),
                             .exposure = level.exposure,
                             .toward_sun = level.toward_sun,
                             .ground_size = box.max[0] - box.min[0],
                             .sun_color = level.sun_color,
                             .hero_position = std::bit_cast<kiln::Float3>(glm::vec3(hero.placement[3]))};
    std::ranges::copy(hero.joints, joints_.as<kiln::Matrix4>().begin());
}

void WorldRenderer::draw(VkCommandBuffer commands, kiln::ModelId model, const glm::mat4& placement) const {
    constexpr kiln::MaterialRecord plain{.metallic = 0, .roughness = 0.6F};
    const kiln::Tables<kiln::Table>& tables = scene_.pack().tables();
    for (const kiln::NodeRecord& node : tables.nodes[tables.models[check(scene_.pack().find(model))].nodes]) {
        for (std::uint32_t index = node.meshes.first; index < node.meshes.end(); ++index) {
            const std::uint32_t number = tables.meshes[index].material;
            const kiln::MaterialRecord& material = number != kiln::no_index ? tables.materials[number] : plain;
            const Push push{std::bit_cast<kiln::Matrix4>(placement * std::bit_cast<glm::mat4>(node.world)),
                            material.base_color, material.metallic, material.roughness};
            const Pipeline& pipeline = node.skin != kiln::no_index  ? skinned_
                                       : number == ground_material_ ? ground_
                                                                    : rigid_;
            example::bind(commands, pipeline.program, pipeline.handle, {pipeline.set}, &push);
            scene_.draw(commands, check(scene_.mesh(index)));
        }
    }
}

void WorldRenderer::draw_sky(VkCommandBuffer commands) const {
    const Push unused{};
    example::bind(commands, sky_.program, sky_.handle, {sky_.set}, &unused);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

}  // namespace game
