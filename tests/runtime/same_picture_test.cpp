// However a mesh lies on the device, and whatever fetches it, it looks the same.
#include "tests/support/device.hpp"

namespace kiln::test {
namespace {

using example::Descriptor;
using Picture = std::vector<std::array<std::uint8_t, 4>>;

constexpr std::string_view shared_glsl = R"(
    vec4 place(vec3 position) { return vec4((position.xy - 0.4) * vec2(1.2, -1.2) + position.zz, 0.5 + position.z * 0.01, 1); }
    vec4 paint(KilnVertex vertex) { return vec4(vertex.normal * 0.2 + 0.2 + vertex.uv0.xyy * 0.3 + vertex.position.yxx * 0.3, 1); })";

class SamePicture : public OnDevice {
protected:
    SamePicture() {
        write("in/p.vert", fmt::format(R"(#version 450
            #include <kiln/inputs/default.glsl>
            #include <kiln/instances.glsl>
            layout(binding = 0) readonly buffer Instances {{ KilnInstance instances[]; }};
            layout(location = 0) out vec4 color; {}
            void main() {{
                KilnVertex vertex = kiln_vertex(instances[gl_InstanceIndex].decoding);
                color = paint(vertex);
                gl_Position = place(vertex.position);
            }})",
                                       shared_glsl));
        write("in/p.frag",
              "#version 450\nlayout(location = 0) in vec4 color;\nlayout(location = 0) out vec4 result;\n"
              "void main() { result = color; }\n");
        write("in/ripples.obj", grid_obj(40, 1));
    }

    Picture picture(const Program& program, const example::PipelineOptions& options,
                    const std::vector<Descriptor>& inputs, const example::DrawFunction& draw) {
        const example::Canvas canvas(gpu, {64, 64});
        example::Cleanup cleanup;
        VkDescriptorSet set = make_set(gpu, program.set_layouts()[0], inputs, cleanup);
        VkPipeline pipeline = canvas.make_pipeline(program, options, cleanup);
        canvas.render([&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0, 1, &set, 0,
                                    nullptr);
            draw(commands);
        });
        Picture pixels = canvas.pixels();
        EXPECT_GT(std::set(pixels.begin(), pixels.end()).size(), 100) << "something was drawn";
        return pixels;
    }

    /// Draws everything model by model, and expects batches to give the same.
    Picture indexed(const GpuPack& scene) {
        const Program program = check(make_loader().load_program(scene.pack(), "p"));
        const VertexInput input(scene.pack(), 0);
        const auto drawn_by = [&](const example::DrawFunction& draw) {
            return picture(program, {input.create_info()}, {Descriptor::storage(scene.instances().buffer)}, draw);
        };
        Picture by_models = drawn_by([&](VkCommandBuffer commands) {
            for (const ModelRecord& model : scene.pack().tables().models)
                scene.draw(commands, ModelId(scene.pack().text(model.name)));
        });
        EXPECT_TRUE(by_models == drawn_by([&](VkCommandBuffer commands) {
                        for (const DrawBatch& batch : scene.batches()) scene.draw(commands, batch);
                    }));
        return by_models;
    }
};

TEST_F(SamePicture, WithASeparatePositionStream) {
    write("in/grid.obj", grid_obj(120));
    const Picture plain = indexed(check(make_loader().load(cook({"in", "--layout", "compact"}).pack)));
    for (const char* compression : {"default", "none"}) {
        const DecodedPack pack = cook({"in", "--layout", "compact,separate_position", "--compression", compression});
        const GpuPack scene =
            check(make_loader().load(pack.pack, {.buffer_usage = readable.buffer_usage, .import_mapping = true}));
        EXPECT_TRUE(indexed(scene) == plain);

        const GpuMesh mesh = check(scene.mesh(1));
        Bytes positions;
        for (std::size_t vertex = 0; vertex < mesh.record->vertex_count; ++vertex)
            append(positions, pack.blob(mesh.record->vertex_blob).subspan(vertex * 16, 8));
        EXPECT_TRUE(read_back(mesh.positions) == positions);
        const VertexInput depth_only = VertexInput::positions_of(pack.pack, 0);
        ASSERT_EQ(depth_only.create_info().vertexBindingDescriptionCount, 1);
        EXPECT_EQ(depth_only.create_info().pVertexBindingDescriptions->stride, 8);
    }
    EXPECT_THAT(kiln({"cook", "in", "-o", "x.kpack", "--layout", "uv0:f32x2,position:f32x3,separate_position"}).errors,
                HasSubstr("position first"));
}

TEST_F(SamePicture, InTheGamesOwnBuffers) {
    // One model with indices of both sizes.
    write("in/grid.obj", grid_obj(260) + "o small\nv -1 -1 0\nv -1 0 0\nv 0 -1 0\nf -1 -3 -2\n");
    const example::HostBuffer vertices(gpu, 8 << 20, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    const example::HostBuffer indices(gpu, 8 << 20, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    std::map<BufferKind, VkDeviceSize> ends;
    int live = 0;
    LoaderOptions options = gpu.loader_options();
    options.mesh_ranges = {
        [&](BufferKind kind, VkDeviceSize size, BufferSlice& range) {
            range = {(kind == BufferKind::vertices ? vertices : indices).handle, ends[kind] + 7, size};
            if (range.offset + size > vertices.bytes.size()) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
            ends[kind] = range.offset + size;
            ++live;
            return VK_SUCCESS;
        },
        [&](BufferKind, const BufferSlice&) { --live; }};
    Loader loader = check(Loader::create(options));
    {
        std::vector<GpuPack> scenes;
        for (const char* layout : {"position:f32x3,normal:f32x3", "position:f32x3,normal:snorm8x4,separate_position"})
            scenes.push_back(check(loader.load(cook({"in", "--layout", layout}).pack, {.share = scenes.empty()})));
        for (const GpuPack& scene : scenes) {
            EXPECT_EQ(check(scene.mesh(2)).vertices.buffer, vertices.handle);
            EXPECT_EQ(scene.batches().size(), 2);
            EXPECT_TRUE(indexed(scene) == indexed(check(make_loader().load(scene.pack()))));
        }
        ends[BufferKind::indices] = indices.bytes.size();
        EXPECT_EQ(loader.load(scenes[0].pack()).error().code, ErrorCode::out_of_memory);
    }
    EXPECT_EQ(live, 0);
}

TEST_F(SamePicture, PulledFromTwoStreams) {
    write("in/pull.vert", fmt::format(R"(#version 450
        #include <kiln/pull/default.glsl>
        layout(binding = 0) uniform Mesh {{ KilnDecoding decoding; KilnVertices_default positions, others; }};
        layout(location = 0) out vec4 color; {}
        void main() {{
            KilnVertex vertex = kiln_pull(positions, others, gl_VertexIndex, decoding);
            color = paint(vertex);
            gl_Position = place(vertex.position);
        }})",
                                      shared_glsl));
    fs::copy("in/p.frag", "in/pull.frag");
    const DecodedPack pack = cook({"in", "--layout", "compact,separate_position"});
    const GpuPack scene =
        check(make_loader().load(pack.pack, {.buffer_usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}));
    const GpuMesh mesh = check(scene.mesh(0));
    const example::HostBuffer data(gpu, sizeof(Decoding) + 16);
    store(data.bytes.data(), mesh.record->decoding);
    store(&data.bytes[sizeof(Decoding)], std::array{mesh.positions.address, mesh.vertices.address});
    EXPECT_TRUE(picture(check(make_loader().load_program(pack.pack, "pull")), {}, {Descriptor::uniform(data.handle)},
                        [&](VkCommandBuffer commands) { scene.draw(commands, mesh); }) == indexed(scene));
}

/// The lavapipe of Debian 12 has no mesh shaders, and that of its backports has.
struct NewerLavapipe : UseDriver {
    NewerLavapipe() : UseDriver(KILN_NEWER_LAVAPIPE) {}
};
class MeshShaders : NewerLavapipe, public SamePicture {};

TEST_F(MeshShaders, DrawMeshletsAsTheIndicesDraw) {
    write("in/meshlets.mesh", fmt::format(R"(#version 460
        #extension GL_EXT_mesh_shader : require
        #include <kiln/instances.glsl>
        #include <kiln/meshlets.glsl>
        #include <kiln/unpack/default.glsl>
        layout(local_size_x = 32) in;
        layout(triangles, max_vertices = 64, max_primitives = 124) out;
        layout(binding = 0) readonly buffer Instances {{ KilnInstance instances[]; }};
        layout(binding = 1) readonly buffer Meshlets {{ KilnMeshlet meshlets[]; }};
        layout(binding = 2) readonly buffer Vertices {{ uint words[][kiln_words_default]; }};
        layout(location = 0) out vec4 color[]; {}
        void main() {{
            uint own = gl_WorkGroupID.x;
            SetMeshOutputsEXT(meshlets[own].vertex_count, meshlets[own].triangle_count);
            for (uint at = gl_LocalInvocationIndex; at < meshlets[own].vertex_count; at += 32u) {{
                KilnVertex vertex = kiln_unpack_default(words[meshlets[own].vertices[at]], instances[0].decoding);
                color[at] = paint(vertex);
                gl_MeshVerticesEXT[at].gl_Position = place(vertex.position);
            }}
            for (uint at = gl_LocalInvocationIndex; at < meshlets[own].triangle_count; at += 32u)
                gl_PrimitiveTriangleIndicesEXT[at] = KILN_MESHLET_TRIANGLE(meshlets[own], at);
        }})",
                                          shared_glsl));
    fs::copy("in/p.frag", "in/meshlets.frag");
    const DecodedPack pack = cook({"in", "--layout", "compact", "--meshlets", "--target-env", "vulkan1.2"});
    const GpuPack scene = check(make_loader().load(pack.pack, {.buffer_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}));
    const GpuMesh mesh = check(scene.mesh(0));
    const auto count = static_cast<std::uint32_t>(mesh.meshlets.size / sizeof(Meshlet));
    ASSERT_GT(count, 1);
    const Picture meshlets =
        picture(check(make_loader().load_program(pack.pack, "meshlets")), {},
                {Descriptor::storage(scene.instances().buffer), Descriptor::storage(mesh.meshlets.buffer),
                 Descriptor::storage(mesh.vertices.buffer)},
                [&](VkCommandBuffer commands) { vkCmdDrawMeshTasksEXT(commands, count, 1, 1); });
    EXPECT_TRUE(meshlets == indexed(scene));
}

}  // namespace
}  // namespace kiln::test
