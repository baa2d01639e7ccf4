// What a game needs to bring parts of a world in and out.
#include "examples/vulkan/image.hpp"
#include "formats/texel_formats.hpp"
#include "tests/support/device.hpp"
#include "tests/support/ktx_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

constexpr LoadOptions shared{.buffer_usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT, .share = true};
constexpr VkImageUsageFlags copyable = VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

constexpr VkImageLayout for_copies = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;

class Streaming : public OnDevice {
protected:
    /// Two models that have one texture.
    Streaming() {
        write("in/ground.png", as_png(scenery(256, 128)));
        write("in/ground.mtl", "newmtl m\nmap_Kd ground.png\n");
        for (const int seed : {0, 1})
            write(fmt::format("in/{}.obj", seed), "mtllib ground.mtl\nusemtl m\n" + grid_obj(30, seed));
    }

    /// All levels, as a blob has them. The image must be copyable, and laid out for that.
    [[nodiscard]] Bytes texels_of(const GpuTexture& texture) const {
        const TextureRecord& record = *texture.record;
        const VkDeviceSize start = level_offset(record, texture.first_level);
        const example::HostBuffer copy(gpu, level_offset(record, record.level_count) - start);
        gpu.run([&](VkCommandBuffer commands) {
            for (std::uint32_t level = texture.first_level; level < record.level_count; ++level) {
                const VkBufferImageCopy region{
                    .bufferOffset = level_offset(record, level) - start,
                    .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - texture.first_level, 0, record.layer_count},
                    .imageExtent = {mip_extent(record.width, level), mip_extent(record.height, level),
                                    mip_extent(record.depth, level)}};
                vkCmdCopyImageToBuffer(commands, texture.image, for_copies, copy.handle, 1, &region);
            }
        });
        return to_bytes(copy.bytes);
    }
};

TEST_F(Streaming, WhatTwoLoadsNeedIsHeldOnceAndGoesWithItsLastUser) {
    const DecodedPack pack = cook({"in"});
    SimulatedGpu device(gpu, {});
    Loader loader = check(Loader::create(device.options));
    std::optional<GpuPack> first = check(loader.load({pack.pack, {ModelId("0.obj")}}, shared));
    std::optional<GpuPack> both = check(loader.load(pack.pack, shared));
    EXPECT_EQ(check(first->mesh(0)).vertices.buffer, check(both->mesh(0)).vertices.buffer);
    EXPECT_EQ(device.calls["vkCreateImage"], 1);
    EXPECT_EQ(both->statistics().chunks, 1) << "the other model";

    const int buffers = device.calls["vkDestroyBuffer"];
    const int waits = device.calls["vkWaitForFences"];
    both.reset();
    EXPECT_EQ(device.calls["vkDestroyBuffer"] - buffers, 3) << "the other model's two, and the instances";
    EXPECT_EQ(device.calls["vkWaitForFences"] + device.calls["vkQueueWaitIdle"], waits);
    expect_meshes_match(*first, pack);

    first.reset();
    loader.release_staging();
    EXPECT_EQ(device.live_objects, 0);
    EXPECT_GT(check(loader.load(pack.pack, shared)).statistics().chunks, 2) << "nothing is left to share";
}

TEST_F(Streaming, SharingGoesByContentsAndOptions) {
    const DecodedPack one = cook({"in/0.obj"});
    const DecodedPack other = cook({"in/1.obj"});
    Loader loader = make_loader();
    const std::vector<GpuPack> scenes = check(loader.load_all({one.pack, other.pack}, shared));
    VkImage image = check(scenes[0].texture(0)).image;
    EXPECT_EQ(check(scenes[1].texture(0)).image, image);
    expect_meshes_match(scenes[0], one);
    expect_meshes_match(scenes[1], other);
    for (const LoadOptions& options : {LoadOptions{},
                                       {.max_texture_size = 64, .share = true},
                                       {.image_usage = copyable, .share = true},
                                       {.image_layout = VK_IMAGE_LAYOUT_GENERAL, .share = true}})
        EXPECT_NE(check(check(loader.load(one.pack, options)).texture(0)).image, image);
}

TEST_F(Streaming, ManySharedModelsTakeFewAllocationsAndReuseTheirGaps) {
    std::vector<std::string> names;
    for (int seed = 0; seed < 40; ++seed)
        write("many/" + names.emplace_back(fmt::format("{}.obj", seed)), grid_obj(2 + seed % 7, seed));
    const DecodedPack pack = cook({"many"});
    SimulatedGpu device(gpu, {.max_allocation_count = 2});
    Loader loader = check(Loader::create(device.options));
    std::vector<Selection> each;
    for (const std::string& name : names) each.emplace_back(pack.pack, std::vector<AssetId>{ModelId(name)});
    std::vector<GpuPack> models = check(loader.load_all(each, shared));
    EXPECT_EQ(models[0].statistics().submits, 1);
    EXPECT_EQ(models[0].statistics().chunks, pack.tables.chunks.size());
    for (std::size_t at = 0; at < models.size(); at += 3) models[at] = check(loader.load({pack.pack, {}}));
    for (std::size_t at = 0; at < models.size(); at += 3)
        models[at] = check(loader.load(each[models.size() - 1 - at], shared));
    for (const GpuPack& model : models) expect_meshes_match(model, pack);
}

TEST_F(Streaming, CoarseLevelsAloneAreDecodedAndAllocated) {
    const DecodedPack pack = cook({"in/ground.png", "--textures", "rgba8"});
    const ByteSpan blob = pack.blob(pack.tables.textures[0].blob);
    Loader loader = make_loader();
    for (const auto& [size, first_level] : {std::pair(0U, 0U), {256U, 0U}, {255U, 1U}, {32U, 3U}, {1U, 8U}}) {
        const GpuPack scene = check(
            loader.load(pack.pack, {.max_texture_size = size, .image_usage = copyable, .image_layout = for_copies}));
        const GpuTexture texture = check(scene.texture(0));
        EXPECT_EQ(texture.first_level, first_level);
        EXPECT_TRUE(texels_of(texture) == to_bytes(blob.subspan(level_offset(*texture.record, first_level))));
        EXPECT_EQ(scene.statistics().chunks, first_level == 0 ? 2 : 1);
        EXPECT_EQ(scene.statistics().device_bytes > blob.size() / 2, first_level == 0);
    }
    EXPECT_EQ(loader.load(pack.pack, {.image_layout = VK_IMAGE_LAYOUT_UNDEFINED}).error().code,
              ErrorCode::invalid_argument);
    EXPECT_THAT(loader.load(cook({"in/ground.png"}).pack, {.image_usage = VK_IMAGE_USAGE_STORAGE_BIT}).error().message,
                HasSubstr("image_usage"));
}

TEST_F(Streaming, LevelsThatArePredictedFromCoarserOnesLoadInPartsAndUpToASize) {
    write("large.png", as_png(scenery(1024, 600)));
    const DecodedPack pack = cook({"large.png", "--role", "data", "--channels", "rg", "--compression", "small"});
    ASSERT_EQ(pack.tables.chunks[0].codec, Codec::blocks_rans);
    const ByteSpan blob = pack.blob(pack.tables.textures[0].blob);
    for (const VkDeviceSize budget : {100'000, 100'000'000}) {
        SimulatedGpu device(gpu, {});
        device.options.staging_budget = budget;
        Loader loader = check(Loader::create(device.options));
        for (const std::uint32_t level : {0, 1, 3}) {
            const GpuPack scene = check(loader.load(
                pack.pack, {.max_texture_size = 1024U >> level, .image_usage = copyable, .image_layout = for_copies}));
            const GpuTexture texture = check(scene.texture(0));
            EXPECT_TRUE(texels_of(texture) == to_bytes(blob.subspan(level_offset(*texture.record, level)))) << level;
            EXPECT_EQ(scene.statistics().file_bytes > fs::file_size("out.kpack") / 2, level == 0);
        }
    }
}

TEST_F(Streaming, ACubeLargerThanTheBudgetArrivesWhole) {
    write("a.toml", R"([[textures]]
        name = "sky"
        textures = "rgba8"
        faces = ["0.png", "1.png", "2.png", "3.png", "4.png", "5.png"])");
    // Faces of the second size are no multiple of 16 bytes, so they go four at a time.
    for (const auto& [side, max_staged] : {std::pair(100U, 20000), {99U, 4 * 99 * 99 * 4 + 4096}}) {
        for (int face = 0; face < 6; ++face)
            write(fmt::format("{}.png", face),
                  as_png(paint(side, side, [&](auto x, auto y) { return Rgba8(x, y, face, 255); })));
        const DecodedPack pack = cook({"a.toml"});
        SimulatedGpu device(gpu, {});
        device.options.staging_budget = 16000;
        const GpuPack scene = check(check(Loader::create(device.options))
                                        .load(pack.pack, {.image_usage = copyable, .image_layout = for_copies}));
        EXPECT_LT(device.last_mapping.size(), max_staged);
        EXPECT_TRUE(texels_of(check(scene.texture(0))) == to_bytes(pack.blob(0)));
    }
}

TEST_F(Streaming, EveryAddressIsAMultipleOf16) {
    write("a.obj", many_meshes_obj(5) + "o line\nl 1 2\n");
    for (const char* layout : {"position:f32x3", "position:f32x3,uv0:f32x2,separate_position"}) {
        const DecodedPack pack = cook({"a.obj", test_data("arm.gltf"), "--meshlets", "--layout", layout});
        const GpuPack scene =
            check(make_loader().load(pack.pack, {.buffer_usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}));
        std::vector<BufferSlice> slices = {scene.instances()};
        for (const DrawBatch& batch : scene.batches()) slices.push_back(batch.commands);
        for (std::uint32_t index = 0; index < pack.tables.meshes.size(); ++index) {
            const GpuMesh mesh = check(scene.mesh(index));
            slices.insert(slices.end(), {mesh.vertices, mesh.positions, mesh.indices, mesh.meshlets, mesh.morphs});
        }
        for (const BufferSlice& slice : slices) {
            EXPECT_EQ(slice.address == 0, slice.size == 0);
            EXPECT_EQ(slice.address % 16, 0);
        }
    }
}

TEST_F(Streaming, AVolumeArrivesWholeByEveryWayOfLoading) {
    // Slices of the second width are no multiple of 16 bytes.
    for (const std::uint32_t width : {40, 33}) {
        Ktx2File file{VK_FORMAT_R8G8B8A8_UNORM, width, 21, 50};
        for (std::uint32_t level = 0; level < 3; ++level) {
            const auto texel = [&](auto x, auto y) { return Rgba8(x, y % (21 >> level), y / (21 >> level), level); };
            file.levels.emplace_back(
                as_text(bytes_of(paint(width >> level, (21 >> level) * (50 >> level), texel).texels)));
        }
        write("a.ktx2", file.bytes());
        const DecodedPack pack = cook({"a.ktx2", "--compression", width == 40 ? "none" : "default"});
        const auto expect_whole = [&](GpuProfile profile, VkDeviceSize budget, LoadOptions options,
                                      std::uint32_t first_level = 0) {
            SimulatedGpu device(gpu, std::move(profile));
            device.options.staging_budget = budget;
            options.image_usage = copyable;
            options.image_layout = for_copies;
            const GpuPack scene = check(check(Loader::create(device.options)).load(pack.pack, options));
            const GpuTexture texture = check(scene.texture(0));
            ASSERT_EQ(texture.first_level, first_level);
            const Bytes texels = texels_of(texture);
            for (std::uint32_t level = first_level; level < 3; ++level) {
                const std::size_t at =
                    level_offset(*texture.record, level) - level_offset(*texture.record, first_level);
                EXPECT_TRUE(as_text(texels).substr(at).starts_with(file.levels[level])) << width << " " << budget;
            }
        };
        for (const VkDeviceSize budget : {2000, 1 << 20}) {
            expect_whole({}, budget, {});
            for (const std::uint32_t granularity : {0, 4})
                expect_whole({.has_transfer_family = true, .transfer_granularity = granularity}, budget, {});
        }
        expect_whole({}, 1 << 20, {.import_mapping = true});
        expect_whole({}, 1 << 20, {.share = true});
        expect_whole({}, 1 << 20, {.direct = true});
        expect_whole({}, 1 << 20, {.max_texture_size = 45}, 1);

        example::Cleanup cleanup;
        const GpuPack scene = check(make_loader().load(pack.pack));
        EXPECT_THAT(
            compute("layout(binding = 1) uniform sampler3D map; void main() { results[0] = texelFetch(map, ivec3(5, 6, "
                    "7), 1) * 255; }",
                    1, {example::Descriptor::texture(check(scene.texture(0)).view, make_sampler(gpu, {}, cleanup))})[0],
            IsNear(glm::vec4(5, 6, 7, 1), 0.01F));
    }
}

}  // namespace
}  // namespace kiln::test
