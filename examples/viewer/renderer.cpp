#include "examples/viewer/renderer.hpp"

#include "examples/vulkan/image.hpp"
#include "shaders/embedded_file.hpp"
#include "viewer_assets.hpp"

namespace viewer {
namespace {

using example::check;
using example::Descriptor;

/// What a pack's own program finds in its push constants.
struct OwnPush {
    glm::mat4 model_view_projection;
    kiln::Decoding decoding;
    float time;
    std::array<float, 3> padding;
};

kiln::Program load_own_program(kiln::Loader& loader, const kiln::Pack& pack, const std::string& name) {
    if (!pack.find(kiln::ProgramId(name))) throw std::runtime_error("the pack has no program called " + name);
    kiln::Program program = check(loader.load_program(pack, name));
    const VkPushConstantRange push = program.push_constants();
    if (program.stages()[0].stage != VK_SHADER_STAGE_VERTEX_BIT || !program.set_layouts().empty() ||
        push.offset + push.size > sizeof(OwnPush)) {
        throw std::runtime_error("to draw with '" + name +
                                 "', it needs a vertex stage, no descriptors and at most 128 bytes of push constants");
    }
    return program;
}

/// Those of `all` for which a program's vertex stage has an input. The validation layers warn of any other.
std::vector<VkVertexInputAttributeDescription> declared_attributes(const VkPipelineVertexInputStateCreateInfo& all,
                                                                   const kiln::Pack& pack, std::uint32_t program) {
    const auto& tables = pack.tables();
    const kiln::ShaderRecord& shader = tables.shaders[tables.stages[tables.programs[program].stages.first].shader];
    std::vector<VkVertexInputAttributeDescription> declared;
    for (const auto& attribute : std::span(all.pVertexAttributeDescriptions, all.vertexAttributeDescriptionCount)) {
        const auto reads_it = [&](const kiln::VariableRecord& variable) {
            const std::uint32_t locations = variable.type.columns * std::max(variable.type.array_size, 1U);
            return variable.is_output == 0 && kiln::Range{variable.location, locations}.contains(attribute.location);
        };
        if (std::ranges::any_of(tables.variables[shader.variables], reads_it)) declared.push_back(attribute);
    }
    return declared;
}

}  // namespace

Renderer::Renderer(const example::Gpu& gpu, const example::Canvas& canvas, kiln::Loader& loader, const kiln::Pack& pack,
                   const std::string& program, const std::string& clip)
    : gpu_(gpu),
      canvas_(canvas),
      scene_(check(
          loader.load(pack, {.buffer_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, .skip_unsupported_textures = true}))),
      stock_(check(loader.load(check(kiln::Pack::view(kiln::viewer_files()[0].bytes))))),
      decoded_(gpu, scene_.pack()),
      own_program_(pack.find(kiln::ProgramId(program.empty() ? "view" : program))),
      program_(own_program_ || !program.empty()
                   ? load_own_program(loader, pack, program.empty() ? "view" : program)
                   : check(loader.load_program(stock_.pack(), viewer_assets::programs::stock))),
      view_(gpu, canvas, scene_, clip) {
    if (own_program_) return;
    frame_set_ = make_set(gpu_, program_.set_layouts()[0], view_.descriptors(), cleanup_);
    // Now, since an upload cannot happen while a frame is being recorded.
    for (const kiln::MapRecord& map : pack.tables().maps) texture_view(map.texture);
}

void Renderer::update(const Settings& settings, const Orbit& orbit) {
    view_.update(settings, orbit);
    time_ = settings.time.value_or(0);
}

VkPipeline Renderer::pipeline_for(const DrawItem& item) {
    const std::uint32_t layout = own_program_ ? item.mesh.record->layout : kiln::no_index;
    const kiln::VertexInput input(scene_.pack(), layout);
    example::PipelineOptions options = view_.pipeline_options(item);
    options.vertex_input = input.create_info();
    VkPipeline& pipeline = pipelines_[{layout, static_cast<std::uint32_t>(options.topology), options.culls_back_faces,
                                       options.is_mirrored, options.blends}];
    if (pipeline != VK_NULL_HANDLE) return pipeline;
    std::vector<VkVertexInputAttributeDescription> attributes;
    if (own_program_) attributes = declared_attributes(options.vertex_input, scene_.pack(), *own_program_);
    options.vertex_input.pVertexAttributeDescriptions = attributes.data();
    options.vertex_input.vertexAttributeDescriptionCount = static_cast<std::uint32_t>(attributes.size());
    pipeline = canvas_.make_pipeline(program_, options, cleanup_);
    return pipeline;
}

VkDescriptorSet Renderer::geometry_set(const kiln::GpuMesh& mesh) {
    const std::array buffers = {mesh.vertices.buffer, mesh.morphs.buffer, mesh.meshlets.buffer, mesh.positions.buffer};
    VkDescriptorSet& set = geometry_sets_[buffers];
    if (set != VK_NULL_HANDLE) return set;
    std::vector<Descriptor> descriptors;
    for (VkBuffer buffer : buffers)
        descriptors.push_back(Descriptor::storage(buffer != VK_NULL_HANDLE ? buffer : buffers[0]));
    return set = make_set(gpu_, program_.set_layouts()[1], descriptors, cleanup_);
}

VkImageView Renderer::texture_view(std::uint32_t index) {
    if (index == kiln::no_index || !example::is_single_2d(scene_.pack().tables().textures[index]))
        return check(stock_.texture(viewer_assets::textures::white)).view;
    const std::optional<kiln::GpuTexture> loaded = scene_.texture(index);
    return loaded ? loaded->view : decoded_.view(index);
}

VkDescriptorSet Renderer::material_set(std::uint32_t index) {
    VkDescriptorSet& set = material_sets_[index];
    if (set != VK_NULL_HANDLE) return set;
    std::vector<Descriptor> descriptors;
    for (const std::uint32_t number : view_.material(index).maps) {
        const kiln::MapRecord map =
            number != kiln::no_index ? scene_.pack().tables().maps[number] : kiln::MapRecord{kiln::no_index};
        descriptors.push_back(Descriptor::texture(texture_view(map.texture), samplers_.of(map)));
    }
    return set = make_set(gpu_, program_.set_layouts()[2], descriptors, cleanup_);
}

void Renderer::draw_with_own_program(VkCommandBuffer commands, const DrawItem& item) const {
    const OwnPush push{view_.view_projection() * item.data.world, item.data.decoding, time_};
    if (const VkPushConstantRange range = program_.push_constants(); range.size != 0) {
        vkCmdPushConstants(commands, program_.pipeline_layout(), range.stageFlags, range.offset, range.size,
                           reinterpret_cast<const char*>(&push) + range.offset);
    }
    scene_.draw(commands, item.mesh);
}

void Renderer::draw(VkCommandBuffer commands) {
    for (std::uint32_t number = 0; number < view_.items().size(); ++number) {
        const DrawItem& item = view_.items()[number];
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_for(item));
        if (own_program_) {
            draw_with_own_program(commands, item);
            continue;
        }
        const std::array sets = {frame_set_, geometry_set(item.mesh), material_set(item.data.material)};
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program_.pipeline_layout(), 0, sets.size(),
                                sets.data(), 0, nullptr);
        if (item.data.first_meshlet == kiln::no_index) {
            scene_.draw(commands, item.mesh, 1, number);
        } else {
            vkCmdDraw(commands,
                      static_cast<std::uint32_t>(item.mesh.meshlets.size / sizeof(kiln::Meshlet)) *
                          kiln::Meshlet::max_triangles * 3,
                      1, 0, number);
        }
    }
}

}  // namespace viewer
