// What shaders see of a loaded pack.
#include "cooker/texture/write.hpp"
#include "tests/support/device.hpp"
#include "tests/support/gltf_file.hpp"

namespace kiln::test {
namespace {

using example::Descriptor;
using Pixel = std::array<std::uint8_t, 4>;
using Drawing = OnDevice;

constexpr LoadOptions as_storage{.buffer_usage =
                                     VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};

TEST_F(Drawing, DirectAndIndirectDrawsPlaceEveryInstance) {
    GltfFile file = GltfFile::triangle();
    file.json["nodes"] = GltfFile::Json::parse(
        R"([{"mesh": 0, "scale": [0.5, 0.5, 1]}, {"mesh": 0, "translation": [-1, -1, 0], "scale": [0.5, 0.5, 1]}, {"mesh": 0}])");
    file.json["scenes"][0]["nodes"] = {0, 1};
    write("in/a.glb", file.glb());
    write("in/b.obj", "v -1 0 0\nv 0 0 0\nv -1 1 0\nf 1 2 3\nl 1 3\n");
    write("in/p.vert", R"(#version 450
        #include <kiln/inputs/compact.glsl>
        #include <kiln/instances.glsl>
        layout(binding = 0) readonly buffer Instances { KilnInstance instances[]; };
        layout(location = 0) out vec4 color;
        void main() {
            KilnInstance instance = instances[gl_InstanceIndex];
            KilnVertex vertex = kiln_vertex(instance.decoding);
            color = vec4(instance.model, instance.node == 1u, vertex.normal.z, vertex.uv0.x);
            gl_Position = instance.world * vec4(vertex.position, 1) * vec4(1, -1, 1, 1);
        })");
    write("in/p.frag",
          "#version 450\nlayout(location = 0) in vec4 color;\nlayout(location = 0) out vec4 result;\nvoid main() { "
          "result = color; }\n");
    const DecodedPack pack = cook({"in", "--layout", "compact"});
    Loader loader = make_loader();
    const GpuPack scene = check(loader.load(pack.pack));
    const Program program = check(loader.load_program(pack.pack, "p"));
    ASSERT_EQ(scene.batches().size(), 2) << "lines and triangles";
    EXPECT_EQ(scene.batches()[1].draw_count, 3);

    example::Canvas canvas(gpu, {8, 8});
    example::Cleanup cleanup;
    VkDescriptorSet set =
        make_set(gpu, program.set_layouts()[0], {Descriptor::storage(scene.instances().buffer)}, cleanup);
    const VertexInput input(pack.pack, scene.batches()[1].layout);
    for (const std::uint32_t size : {16, 32}) {
        canvas.resize({size, size});
        VkPipeline pipeline = canvas.make_pipeline(program, {input.create_info()}, cleanup);
        canvas.render([&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0, 1, &set, 0,
                                    nullptr);
            if (size == 16) return scene.draw(commands, scene.batches()[1]);
            EXPECT_TRUE(scene.draw(commands, "a.glb"));
            EXPECT_FALSE(scene.draw(commands, "b.obj")) << "its lines need another pipeline";
            EXPECT_TRUE(scene.draw(commands, "b.obj", check(scene.mesh(0)).record));
            EXPECT_FALSE(scene.draw(commands, "c.obj"));
        });
        const auto pixel = [&](std::uint32_t column, std::uint32_t row) {
            return canvas.pixels()[row * size / 8 * size + column * size / 8];
        };
        EXPECT_EQ(pixel(5, 3), (Pixel{0, 0, 255, 255}));
        EXPECT_EQ(pixel(1, 7), (Pixel{0, 255, 255, 255}));
        EXPECT_EQ(pixel(1, 3), (Pixel{255, 0, 255, 255}));
        EXPECT_LT(pixel(7, 1)[2], 100) << "the node outside the scene is not drawn";
    }
}

TEST_F(Drawing, AModelOfTwoLayoutsIsDrawnALayoutAtATime) {
    GltfFile file = GltfFile::triangle();
    GltfFile::Json& primitives = file.json["meshes"][0]["primitives"];
    primitives.push_back(primitives[0]);
    primitives[1]["attributes"]["COLOR_0"] = primitives[0]["attributes"]["POSITION"];
    write("a.glb", file.glb());
    write("p.vert", R"(#version 450
        layout(location = 0) in vec3 position;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(gl_InstanceIndex, 1, 1, 1); gl_Position = vec4(position.x - 1, 1 - position.y, 0, 1); })");
    write("p.frag",
          "#version 450\nlayout(location = 0) in vec4 c;\nlayout(location = 0) out vec4 r;\nvoid main() { r = c; }\n");
    const DecodedPack pack = cook({"a.glb", "p.vert", "p.frag"});
    Loader loader = make_loader();
    const GpuPack scene = check(loader.load(pack.pack));
    const Program program = check(loader.load_program(pack.pack, "p"));
    example::Canvas canvas(gpu, {8, 8});
    example::Cleanup cleanup;
    for (const std::uint32_t number : {0U, 1U}) {
        const MeshRecord& mesh = pack.tables.meshes[number];
        const VertexInput input(pack.pack, mesh.layout);
        VkPipelineVertexInputStateCreateInfo position_alone = input.create_info();
        position_alone.vertexAttributeDescriptionCount = 1;
        VkPipeline pipeline = canvas.make_pipeline(program, {position_alone}, cleanup);
        canvas.render([&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            EXPECT_FALSE(scene.draw(commands, "a.glb"));
            EXPECT_TRUE(scene.draw(commands, "a.glb", &mesh));
        });
        EXPECT_EQ(canvas.pixels()[6 * 8 + 1], (Pixel{static_cast<std::uint8_t>(number * 255), 255, 255, 255}));
    }
}

TEST_F(Drawing, GeneratedGlslPullsEveryEncoding) {
    write("a.obj", "v 1 2 3 1 0 0.4\nv 5 2 3\nv 1 6 3\nvt 0.25 -2\nvt 1 1\nvn 0.6 0 -0.8\nf 1/1/1 2/2/1 3/2/1\n");
    for (const char* layout : {"position:f32x3,uv0.x:f32,normal:f32x3,uv0.y:f32,color:f32x4",
                               "position:u16x4,normal:oct8,color:unorm8x4,uv0:unorm16x2,pad:2",
                               "position:f16x4,normal:unorm10,uv0:f16x2,color:u16x4",
                               "position:snorm16x4,normal:snorm10,uv0:i8x2,pad:2,color:unorm10",
                               "position:i32x3,normal:i8x4,uv0:u32x2,color:snorm8x4",
                               "position:unorm8x4,normal:oct16,uv0:snorm16x2,color:f16x4"}) {
        const GpuPack scene =
            check(make_loader().load(cook({"a.obj", "--vertex-colors=linear", "--layout", layout}).pack, as_storage));
        const GpuMesh mesh = check(scene.mesh(0));
        const example::HostBuffer constants(gpu, 64);
        store(constants.bytes.data(), mesh.record->decoding);
        store(&constants.bytes[48], mesh.vertices.address);
        const std::vector<glm::vec4> got = compute(R"(#include <kiln/pull/default.glsl>
            layout(binding = 1) uniform Mesh { KilnDecoding decoding; KilnVertices_default vertices; };
            void main() {
                KilnVertex first = kiln_pull(vertices, 0u, decoding);
                results[0] = vec4(first.position, first.uv0.x);
                results[1] = vec4(first.normal, first.uv0.y);
                results[2] = first.color;
                results[3] = vec4(kiln_pull(vertices, 2u, decoding).position, 0);
            })",
                                                   4, {Descriptor::uniform(constants.handle)}, {"--layout", layout});
        EXPECT_THAT(got, ElementsAre(IsNear(glm::vec4(1, 2, 3, 0.25), 0.01), IsNear(glm::vec4(0.6, 0, -0.8, 3), 0.01),
                                     IsNear(glm::vec4(1, 0, 0.4, 1), 0.01), IsNear(glm::vec4(1, 6, 3, 0), 0.01)))
            << layout;
    }
}

TEST_F(Drawing, MeshletsCoverTheMeshWithinTheirBounds) {
    write("a.obj", grid_obj(24));
    const GpuPack scene =
        check(make_loader().load(cook({"a.obj", "--layout", "position:f32x4", "--meshlets"}).pack, as_storage));
    const GpuMesh mesh = check(scene.mesh(0));
    const std::vector<glm::vec4> got =
        compute(R"(#include <kiln/meshlets.glsl>
        layout(binding = 1) readonly buffer Meshlets { KilnMeshlet meshlets[]; };
        layout(binding = 2) readonly buffer Vertices { vec4 points[]; };
        void main() {
            for (int m = 0; m < meshlets.length(); ++m) {
                vec4 sphere = meshlets[m].sphere;
                results[1] += vec4(kiln_meshlet_faces_away(sphere, meshlets[m].cone, vec3(0.5, 0.5, 9)),
                                   kiln_meshlet_faces_away(sphere, meshlets[m].cone, vec3(0.5, 0.5, -9)), 1, 0);
                for (uint t = 0u; t < meshlets[m].triangle_count; ++t) {
                    uvec3 corners = KILN_MESHLET_TRIANGLE(meshlets[m], t);
                    vec3 a = points[meshlets[m].vertices[corners.x]].xyz;
                    vec3 b = points[meshlets[m].vertices[corners.y]].xyz;
                    vec3 c = points[meshlets[m].vertices[corners.z]].xyz;
                    results[0] += vec4(1, cross(b - a, c - a).z / 2.0, distance(c, sphere.xyz) > sphere.w * 1.001, 0);
                }
            }
        })",
                2, {Descriptor::storage(mesh.meshlets.buffer), Descriptor::storage(mesh.vertices.buffer)});
    EXPECT_THAT(got[0], IsNear(glm::vec4(24 * 24 * 2, 1, 0, 0), 1e-3)) << "triangles, area, strays";
    EXPECT_GE(got[1].z, 10);
    EXPECT_EQ(got[1], glm::vec4(0, got[1].z, got[1].z, 0)) << "culled from the front and from behind";
}

TEST_F(Drawing, SampledTexturesMatchTheirSource) {
    Pixels<Rgba8> source(37, 22);
    for (std::size_t at = 0; at < source.texels.size(); ++at)
        source.texels[at] = Rgba8(40 + at % 37 * 2, 200 - at / 37 * 2, 128, 255 - at % 37);
    write("a.png", as_text(encode_png(source)));
    for (const char* mode : {"bc", "rgba8"}) {
        for (const auto& [role, channels] : {std::pair("color", 4), {"data", 4}, {"normal", 2}, {"mask", 1}}) {
            const GpuPack scene = check(make_loader().load(cook({"a.png", "--role", role, "--textures", mode}).pack));
            const GpuTexture texture = check(scene.texture("a.png"));
            const auto encoded = [&](glm::vec4 texel, int channel) {
                return 255 * (texture.record->role == TextureRole::color && channel < 3
                                  ? 1.055F * std::pow(texel[channel], 1 / 2.4F) - 0.055F
                                  : texel[channel]);
            };
            const std::vector<glm::vec4> got = sample(texture, 0);
            float largest = 0;
            for (std::size_t at = 0; at < got.size() * channels; ++at) {
                const int channel = static_cast<int>(at % channels);
                largest = std::max(largest, std::abs(encoded(got[at / channels], channel) -
                                                     static_cast<float>(source.texels[at / channels][channel])));
            }
            EXPECT_LT(largest, mode[0] == 'b' ? 7 : 1) << mode << " " << role;
            if (texture.record->role != TextureRole::normal) {
                EXPECT_NEAR(encoded(sample(texture, 5)[0], 0), 77, 4) << "the last level is the mean";
            }
        }
    }
}

TEST_F(Drawing, AProgramJoinsTheLayoutsOfItsStages) {
    write("p.vert",
          "#version 450\nlayout(push_constant) uniform P { layout(offset = 16) vec4 a; };\nvoid main() { gl_Position = "
          "a; }\n");
    write("p.frag",
          "#version 450\nlayout(push_constant) uniform P { layout(offset = 48) float b; };\nlayout(set = 2, binding = "
          "4) uniform sampler2D map;\n"
          "layout(location = 0) out vec4 c;\nvoid main() { c = texture(map, vec2(b)); }\n");
    const DecodedPack pack = cook({"p.vert", "p.frag"});
    const Program program = check(make_loader().load_program(pack.pack, "p"));
    const VkPushConstantRange push = program.push_constants();
    EXPECT_THAT((std::array{push.stageFlags, push.offset, push.size}),
                ElementsAre(VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT, 16, 36));
    EXPECT_EQ(program.set_layouts().size(), 3);
    const example::Canvas canvas(gpu, {4, 4});
    example::Cleanup cleanup;
    EXPECT_NE(canvas.make_pipeline(program, {}, cleanup), VK_NULL_HANDLE);
    EXPECT_EQ(make_loader().load_program(pack.pack, "q").error().code, ErrorCode::not_found);
}

}  // namespace
}  // namespace kiln::test
