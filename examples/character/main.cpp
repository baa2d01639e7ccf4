// A character walks in a circle by its root motion, and waves the sword in its hand. docs/characters.md explains it.
#include <bit>
#include <glm/ext/matrix_transform.hpp>
#include <kiln/pose.hpp>

#include "character_assets.hpp"
#include "examples/vulkan/application.hpp"
#include "examples/vulkan/descriptors.hpp"

namespace {

namespace assets = character_assets;
using example::check;
using kiln::pose::Playback;

class Hero {
public:
    explicit Hero(const kiln::Pack& pack)
        : skeleton(check(kiln::pose::Skeleton::create(pack, assets::models::hero))),
          walk_(check(kiln::pose::Clip::load(skeleton, assets::clips::hero::walk))),
          wave_(check(kiln::pose::Clip::load(skeleton, assets::clips::hero::wave))) {
        arm_only_[check(skeleton.find_node("arm.R"))] = 1;
    }

    const kiln::pose::Skeleton skeleton;
    std::vector<kiln::Matrix4> world = std::vector<kiln::Matrix4>(skeleton.node_count());

    void update(double time, std::span<kiln::Matrix4> joints) {
        placement_ *= std::bit_cast<glm::mat4>(walk_.root_motion(last_time_, time, Playback::looped).matrix());
        last_time_ = time;

        walk_.sample(time, Playback::looped, pose_);
        wave_.sample(time, Playback::looped, waving_);
        skeleton.blend(pose_, waving_, 0.9F, arm_only_);
        skeleton.world_matrices(pose_, world, std::bit_cast<kiln::Matrix4>(placement_));
        skeleton.skin_matrices(0, world, joints);
    }

private:
    kiln::pose::Clip walk_;
    kiln::pose::Clip wave_;
    std::vector<float> pose_ = std::vector<float>(skeleton.pose_size());
    std::vector<float> waving_ = pose_;
    std::vector<float> arm_only_ = std::vector<float>(skeleton.node_count());
    glm::mat4 placement_{1};
    double last_time_ = 0;
};

void play(example::Application& app) {
    const kiln::Pack pack = check(kiln::Pack::open(PACK_PATH));
    kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
    const kiln::GpuPack scene = check(loader.load(pack));
    const kiln::Program rigid = check(loader.load_program(pack, assets::programs::lit_SKINNED_0));
    const kiln::Program skinned = check(loader.load_program(pack, assets::programs::lit_SKINNED_1));
    const kiln::GpuMesh body = check(scene.mesh(assets::meshes::hero::body));
    const kiln::GpuMesh sword = check(scene.mesh(assets::meshes::sword::sword));

    Hero hero(pack);
    const std::uint32_t hand = check(hero.skeleton.find_node("hand.R"));
    const example::HostBuffer joints(app.gpu, hero.skeleton.joint_count(0) * sizeof(kiln::Matrix4));
    example::Cleanup cleanup;
    VkDescriptorSet set =
        make_set(app.gpu, skinned.set_layouts()[0], {example::Descriptor::storage(joints.handle)}, cleanup);
    const auto pipeline_for = [&](const kiln::Program& program, const kiln::GpuMesh& mesh) {
        const kiln::VertexInput input(pack, mesh.record->layout);
        return app.canvas.make_pipeline(program, {input.create_info()}, cleanup);
    };
    VkPipeline body_pipeline = pipeline_for(skinned, body);
    VkPipeline sword_pipeline = pipeline_for(rigid, sword);

    const auto draw = [&](VkCommandBuffer commands) {
        const glm::vec3 chest =
            glm::vec3(std::bit_cast<glm::mat4>(hero.world[0])[3]) * glm::vec3(1, 0, 1) + glm::vec3(0, 1.15F, 0.2F);
        const glm::mat4 camera = app.canvas.projection(glm::radians(40.0F), 0.1F, 20) *
                                 glm::lookAt(chest + glm::vec3(-3, 0.6F, 2.2F), chest, glm::vec3(0, 1, 0));
        const assets::blocks::character_vert_SKINNED_0::Push push{std::bit_cast<kiln::Matrix4>(camera),
                                                                  hero.world[hand]};
        example::bind(commands, skinned, body_pipeline, {set}, &push);
        scene.draw(commands, body);
        example::bind(commands, rigid, sword_pipeline, {}, &push);
        scene.draw(commands, sword);
    };
    app.run(draw, [&](double time) { hero.update(time, joints.as<kiln::Matrix4>()); });
}

}  // namespace

int main(int argc, char** argv) {
    return example::run_sample(argc, argv, play);
}
