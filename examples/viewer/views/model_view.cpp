#include "examples/viewer/views/model_view.hpp"

#include <algorithm>
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "examples/viewer/scene/choices.hpp"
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
    if (!pack.find(kiln::ProgramId(name))) choose("program", names_of(pack, pack.tables().programs), name);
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

ModelView::ModelView(const Graphics& graphics, const kiln::GpuPack& scene, DecodedTextures& decoded,
                     const Choices& choices, const EnvironmentSource& environment, const std::string& program)
    : graphics_(graphics),
      scene_(scene),
      decoded_(decoded),
      white_(check(graphics.loader.load({stock_pack(), {viewer_assets::textures::white}}))),
      environment_(graphics.gpu, graphics.loader, environment),
      own_program_(scene.pack().find(kiln::ProgramId(own_program_name(program)))),
      program_(own_program_ || !program.empty()
                   ? load_own_program(graphics.loader, scene.pack(), own_program_name(program))
                   : check(graphics.loader.load_program(stock_pack(), viewer_assets::programs::stock))),
      view_(graphics.gpu, scene, choices) {
    if (choices.collision) lines_.emplace(graphics, scene.pack());
    if (environment_.has_sky()) {
        sky_.emplace(graphics, viewer_assets::programs::sky, example::PipelineOptions());
        sky_->set_descriptors({environment_.descriptor("sky")});
    }
    if (own_program_) return;
    frame_set_ = make_set(graphics.gpu, program_.set_layouts()[0], view_.descriptors(environment_), cleanup_);
    // Now, since an upload cannot happen while a frame is being recorded.
    for (const DrawItem& item : view_.items()) material_set(item.data.material);
}

void ModelView::update(const Settings& settings, const VkRect2D& area) {
    view_.update(settings, area.extent);
    time_ = settings.time.value_or(0);
}

VkPipeline ModelView::pipeline_for(const DrawItem& item) {
    const std::uint32_t layout = own_program_ ? item.mesh.record->layout : kiln::no_index;
    example::PipelineOptions options = view_.pipeline_options(item);
    // A pack's own program knows nothing of transmission.
    if (own_program_ && options.blending == example::Blending::add) options.blending = example::Blending::alpha;
    VkPipeline& pipeline = pipelines_[{layout, options.key()}];
    if (pipeline != VK_NULL_HANDLE) return pipeline;
    const kiln::VertexInput input(scene_.pack(), layout);
    options.vertex_input = input.create_info();
    std::vector<VkVertexInputAttributeDescription> attributes;
    if (own_program_) attributes = declared_attributes(options.vertex_input, scene_.pack(), *own_program_);
    options.vertex_input.pVertexAttributeDescriptions = attributes.data();
    options.vertex_input.vertexAttributeDescriptionCount = static_cast<std::uint32_t>(attributes.size());
    pipeline = graphics_.canvas.make_pipeline(program_, options, cleanup_);
    return pipeline;
}

VkDescriptorSet ModelView::geometry_set(const kiln::GpuMesh& mesh) {
    const std::array buffers = {mesh.vertices.buffer, mesh.morphs.buffer, mesh.meshlets.buffer, mesh.positions.buffer};
    VkDescriptorSet& set = geometry_sets_[buffers];
    if (set != VK_NULL_HANDLE) return set;
    std::vector<Descriptor> descriptors;
    for (VkBuffer buffer : buffers)
        descriptors.push_back(Descriptor::storage(buffer != VK_NULL_HANDLE ? buffer : buffers[0]));
    return set = make_set(graphics_.gpu, program_.set_layouts()[1], descriptors, cleanup_);
}

VkDescriptorSet ModelView::material_set(std::uint32_t index) {
    VkDescriptorSet& set = material_sets_[index];
    if (set != VK_NULL_HANDLE) return set;
    std::vector descriptors(
        map_count, Descriptor::texture(check(white_.texture(viewer_assets::textures::white)).view, samplers_.of({})));
    for (std::size_t slot = 0; slot < map_count; ++slot) {
        const std::uint32_t number = view_.material(index).maps[slot].number;
        if (number == 0) continue;
        const kiln::MapRecord& map = scene_.pack().tables().maps[number - 1];
        const std::optional<kiln::GpuTexture> loaded = scene_.texture(map.texture);
        descriptors[slot] = Descriptor::texture(loaded ? loaded->view : decoded_.view(map.texture), samplers_.of(map));
    }
    return set = make_array_set(graphics_.gpu, program_.set_layouts()[2], descriptors, cleanup_);
}

void ModelView::draw_sky(VkCommandBuffer commands) const {
    const Frame& frame = view_.frame();
    const glm::mat4 from_eye = glm::translate(frame.view_projection, glm::vec3(frame.camera[3]));
    const viewer_assets::blocks::sky_frag::Push push{std::bit_cast<kiln::Matrix4>(glm::inverse(from_eye)),
                                                     frame.exposure};
    sky_->bind(commands, &push);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

void ModelView::draw_with_own_program(VkCommandBuffer commands, const DrawItem& item) {
    if (item.data.is_transmittance != 0) return;
    const OwnPush push{view_.frame().view_projection * item.data.world, item.data.decoding, time_};
    example::bind(commands, program_, pipeline_for(item), {}, &push);
    scene_.draw(commands, item.mesh);
}

void ModelView::draw_with_stock_program(VkCommandBuffer commands, std::uint32_t number) {
    const DrawItem& item = view_.items()[number];
    example::bind(commands, program_, pipeline_for(item),
                  {frame_set_, geometry_set(item.mesh), material_set(item.data.material)});
    if (item.data.first_meshlet == kiln::no_index) return scene_.draw(commands, item.mesh, 1, number);
    const auto meshlets = static_cast<std::uint32_t>(item.mesh.meshlets.size / sizeof(kiln::Meshlet));
    vkCmdDraw(commands, meshlets * kiln::Meshlet::max_triangles * 3, 1, 0, number);
}

void ModelView::draw(VkCommandBuffer commands) {
    if (sky_) draw_sky(commands);
    for (std::uint32_t number = 0; number < view_.items().size(); ++number)
        own_program_ ? draw_with_own_program(commands, view_.items()[number])
                     : draw_with_stock_program(commands, number);
    if (lines_) lines_->draw(commands, view_.collisions(), view_.frame().view_projection);
}

}  // namespace viewer
