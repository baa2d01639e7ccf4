// sample-bindless [PACK [PICTURE]]
// Draws a pack as current renderers do: all textures in one array, materials in a buffer, vertices pulled by address,
// and one indirect call for each run of draws that share a pipeline and an index buffer. It shades as the viewer does.
#include <map>

#include "bindless_assets.hpp"
#include "examples/viewer/scene/scene_view.hpp"
#include "examples/vulkan/application.hpp"
#include "examples/vulkan/image.hpp"

namespace {

using namespace example;
namespace blocks = bindless_assets::blocks::bindless_vert;

constexpr std::uint32_t maps_set = 1;

std::uint32_t map_count(const kiln::Pack& pack) {
    return std::max(pack.tables().maps.size(), 1U);
}

/// Sets that are updated after binding have far higher limits.
kiln::Program load_program(kiln::Loader& loader, std::uint32_t count) {
    const std::array bindings = {kiln::BindingOptions{.set = maps_set, .update_after_bind = true, .count = count}};
    return check(loader.load_program(check(kiln::Pack::open(PACK_PATH)), bindless_assets::programs::bindless,
                                     {.bindings = bindings}));
}

VkDescriptorSet make_maps_set(const Gpu& gpu, VkDescriptorSetLayout layout, const kiln::GpuPack& scene,
                              Cleanup& cleanup) {
    const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, map_count(scene.pack())};
    const VkDescriptorPoolCreateInfo pool{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                          nullptr,
                                          VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT,
                                          1,
                                          1,
                                          &size};
    const VkDescriptorSetAllocateInfo info{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
        cleanup.create(gpu.device, pool, vkCreateDescriptorPool, vkDestroyDescriptorPool), 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(gpu.device, &info, &set), "allocating a descriptor set");

    Samplers samplers(gpu, cleanup);
    const kiln::Table<kiln::MapRecord>& maps = scene.pack().tables().maps;
    for (std::uint32_t at = 0; at < maps.size(); ++at) {
        const kiln::GpuTexture texture = check(scene.texture(maps[at].texture));
        if (!example::is_single_2d(*texture.record)) continue;
        const VkDescriptorImageInfo image{samplers.of(maps[at]), texture.view,
                                          VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
        const VkWriteDescriptorSet write{
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, at, 1, size.type, &image};
        vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
    }
    return set;
}

/// Of the whole buffer, since a draw's vertex offset counts from there.
VkDeviceAddress start_of(const kiln::BufferSlice& slice) {
    return slice.address - slice.offset;
}

class Renderer {
public:
    Renderer(const Application& app, kiln::Loader& loader, const kiln::Pack& pack)
        : app_(app),
          scene_(check(loader.load(pack, {.buffer_usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}))),
          program_(load_program(loader, map_count(pack))),
          environment_(app.gpu, loader, viewer::built_in_environment()),
          view_(app.gpu, scene_, {}),
          commands_(app.gpu, view_.items().size() * sizeof(VkDrawIndexedIndirectCommand),
                    VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT),
          buffers_(app.gpu, view_.items().size() * sizeof(blocks::Buffers), VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) {
        sets_ = {make_set(app.gpu, program_.set_layouts()[0], view_.descriptors(environment_), cleanup_),
                 make_maps_set(app.gpu, program_.set_layouts()[maps_set], scene_, cleanup_)};
    }

    void update(double time) {
        view_.update({{.yaw = viewer::Orbit().yaw + static_cast<float>(time) * 20}}, app_.canvas.extent);
        runs_.clear();
        for (std::uint32_t number = 0; number < view_.items().size(); ++number) {
            const kiln::GpuMesh& mesh = view_.items()[number].mesh;
            commands_.as<VkDrawIndexedIndirectCommand>()[number] = {mesh.index_count, 1, mesh.first_index,
                                                                    mesh.vertex_offset, number};
            buffers_.as<blocks::Buffers>()[number] = {start_of(mesh.vertices), start_of(mesh.positions),
                                                      start_of(mesh.morphs)};
            VkPipeline pipeline = pipeline_for(view_.items()[number]);
            if (runs_.empty() || runs_.back().pipeline != pipeline || runs_.back().indices != mesh.indices.buffer)
                runs_.push_back({pipeline, mesh.indices.buffer, mesh.index_type, number, 0});
            ++runs_.back().count;
        }
    }

    void draw(VkCommandBuffer commands) const {
        constexpr std::uint32_t stride = sizeof(VkDrawIndexedIndirectCommand);
        const blocks::Push push{.buffers = buffers_.address};
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program_.pipeline_layout(), 0, 2,
                                sets_.data(), 0, nullptr);
        vkCmdPushConstants(commands, program_.pipeline_layout(), program_.push_constants().stageFlags, 0, sizeof push,
                           &push);
        for (const Run& run : runs_) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, run.pipeline);
            vkCmdBindIndexBuffer(commands, run.indices, 0, run.index_type);
            vkCmdDrawIndexedIndirect(commands, commands_.handle, VkDeviceSize{run.first} * stride, run.count, stride);
        }
    }

private:
    struct Run {
        VkPipeline pipeline;
        VkBuffer indices;
        VkIndexType index_type;
        std::uint32_t first;
        std::uint32_t count;
    };

    VkPipeline pipeline_for(const viewer::DrawItem& item) {
        const PipelineOptions options = view_.pipeline_options(item);
        VkPipeline& pipeline = pipelines_[options.key()];
        if (pipeline == VK_NULL_HANDLE) pipeline = app_.canvas.make_pipeline(program_, options, cleanup_);
        return pipeline;
    }

    const Application& app_;
    kiln::GpuPack scene_;
    kiln::Program program_;
    viewer::Environment environment_;
    viewer::SceneView view_;
    HostBuffer commands_;
    HostBuffer buffers_;
    std::array<VkDescriptorSet, 2> sets_{};
    std::vector<Run> runs_;
    std::map<PipelineOptions::Key, VkPipeline> pipelines_;
    Cleanup cleanup_;
};

}  // namespace

int main(int argc, char** argv) {
    const bool has_pack = argc > 1;
    const char* const path = has_pack ? argv[1] : PACK_PATH;
    const auto game = [path](Application& app) {
        kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
        Renderer renderer(app, loader, check(kiln::Pack::open(path)));
        app.run([&](VkCommandBuffer commands) { renderer.draw(commands); },
                [&](double time) { renderer.update(time); });
    };
    if (has_pack) argv[1] = argv[0];
    return run_sample(argc - has_pack, argv + has_pack, game,
                      {.device_addresses = true, .indirect_batches = true, .descriptor_arrays = true});
}
