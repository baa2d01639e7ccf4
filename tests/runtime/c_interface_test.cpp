#include <kiln/kiln.h>

#include <thread>

#include "tests/support/device.hpp"

namespace kiln::test {
namespace {

MATCHER(Succeeds, "") {
    *result_listener << arg.message;
    return arg.code == KILN_OK;
}

class CInterface : public OnDevice {
protected:
    CInterface() {
        write("a.comp",
              "#version 450\nlayout(binding = 0) buffer B { int b; };\nlayout(push_constant) uniform P { int p; "
              "};\nvoid main() { b = p; }");
        cook({test_data("crate.obj"), test_data("vase.obj"), "a.comp", "--lods", "2"});
        plain.emplace("out.kpack");
        EXPECT_THAT(kiln_pack_open("out.kpack", &pack), Succeeds());
    }

    ~CInterface() override {
        kiln_gpu_pack_destroy(loaded);
        kiln_loader_destroy(loader);
        kiln_pack_close(pack);
    }

    void create_loader() { ASSERT_THAT(kiln_loader_create(&options, &loader), Succeeds()); }

    void expect_vertices_match(std::uint32_t index) {
        KilnGpuMesh mesh;
        ASSERT_TRUE(kiln_gpu_pack_mesh(loaded, index, 0, &mesh));
        EXPECT_EQ(mesh.index_count, plain->tables.meshes[index].index_count);
        EXPECT_TRUE(read_back(std::bit_cast<BufferSlice>(mesh.vertices)) ==
                    to_bytes(plain->blob(mesh.record->vertex_blob)));
    }

    std::optional<DecodedPack> plain;
    KilnLoaderOptions options{sizeof options, vkGetInstanceProcAddr, gpu.instance, gpu.physical_device, gpu.device,
                              gpu.queue};
    KilnLoadOptions load{.size = sizeof load, .buffer_usage = readable.buffer_usage};
    KilnPack* pack = nullptr;
    KilnLoader* loader = nullptr;
    KilnGpuPack* loaded = nullptr;
};

TEST_F(CInterface, FindsAndDecodes) {
    const std::uint32_t index = kiln_pack_find_mesh(pack, kiln_id("vase.obj"), 0);
    const auto* const mesh = static_cast<const KilnMeshRecord*>(kiln_pack_record(pack, KILN_TABLE_MESHES, index));
    const auto* const model = static_cast<const KilnModelRecord*>(
        kiln_pack_record(pack, KILN_TABLE_MODELS, kiln_pack_find(pack, KILN_ASSET_MODEL, kiln_id("vase.obj"))));
    EXPECT_STREQ(kiln_pack_text(pack, model->name), "vase.obj");
    EXPECT_EQ(kiln_pack_find(pack, KILN_ASSET_TEXTURE, kiln_id("vase.obj")), KILN_NO_INDEX);
    EXPECT_EQ(kiln_pack_count(pack, KILN_TABLE_MODELS), 2);
    EXPECT_EQ(kiln_pack_record(pack, KILN_TABLE_MODELS, 2), nullptr);
    EXPECT_EQ(kiln_pack_select_lod(pack, index, 1e-3F, 1), 2);
    EXPECT_EQ(kiln_pack_material_in_variant(pack, index, "none"), mesh->material);
    EXPECT_EQ(kiln_pack_find_input(pack, 0, KILN_INPUT_SHEEN_COLOR), nullptr);

    Bytes vertices(plain->blob(mesh->vertex_blob).size());
    EXPECT_THAT(kiln_pack_decode_blob(pack, mesh->vertex_blob, vertices.data(), vertices.size()), Succeeds());
    EXPECT_TRUE(vertices == to_bytes(plain->blob(mesh->vertex_blob)));
    EXPECT_EQ(kiln_pack_decode_blob(pack, mesh->vertex_blob, vertices.data(), 1).code, KILN_ERROR_INVALID_ARGUMENT);
}

TEST_F(CInterface, OpensMemoryAndReadersAndSaysWhatIsWrong) {
    std::string file = read("out.kpack");
    const KilnReadFunction from_file = [](void* user, std::uint64_t offset, void* out, std::size_t size) {
        return static_cast<std::string*>(user)->copy(static_cast<char*>(out), size, offset);
    };
    KilnPack* other = pack;
    ASSERT_THAT(kiln_pack_open_reader("archive", file.size(), from_file, &file, &other), Succeeds());
    EXPECT_THAT(kiln_pack_verify(other), Succeeds());
    file.back() ^= 1;
    EXPECT_EQ(kiln_pack_verify(other).code, KILN_ERROR_DAMAGED);
    kiln_pack_close(other);
    EXPECT_EQ(kiln_pack_view(file.data(), 4, &other).code, KILN_ERROR_NOT_A_PACK);
    EXPECT_EQ(other, nullptr);
    EXPECT_EQ(kiln_pack_open(nullptr, &other).code, KILN_ERROR_INVALID_ARGUMENT);
    EXPECT_EQ(kiln_pack_open_descriptor(-1, 0, 0, &other).code, KILN_ERROR_IO);
    EXPECT_STREQ(kiln_pack_open_reader(nullptr, 0, from_file, &file, &other).message, "pack: the file is empty");

    std::string name;
    while (name.size() < 900) name += "木";
    const KilnResult result = kiln_pack_open_reader(name.c_str(), 0, from_file, &file, &other);
    EXPECT_THAT(result.message, AllOf(testing::StartsWith("木"), testing::EndsWith("木: the file is empty")));
}

TEST_F(CInterface, OptionsMayBeOfALaterReleaseIfTheyAskForNothingNew) {
    struct {
        KilnLoaderOptions known;
        std::uint64_t newer;
    } later{options, 1};
    later.known.size = sizeof later;
    EXPECT_EQ(kiln_loader_create(&later.known, &loader).code, KILN_ERROR_UNSUPPORTED);
    options.size = 0;
    EXPECT_EQ(kiln_loader_create(&options, &loader).code, KILN_ERROR_INVALID_ARGUMENT);
    later.newer = 0;
    ASSERT_THAT(kiln_loader_create(&later.known, &loader), Succeeds());
    load.flags = 1 << 20;
    EXPECT_EQ(kiln_load(loader, pack, &load, &loaded).code, KILN_ERROR_UNSUPPORTED);
}

TEST_F(CInterface, TwoLoadersAndTheGameShareItsLock) {
    options.user = &gpu.queue_mutex;
    options.lock_queues = [](void* mutex) { static_cast<std::mutex*>(mutex)->lock(); };
    EXPECT_EQ(kiln_loader_create(&options, &loader).code, KILN_ERROR_INVALID_ARGUMENT);
    options.unlock_queues = [](void* mutex) { static_cast<std::mutex*>(mutex)->unlock(); };
    create_loader();
    KilnLoader* other = nullptr;
    ASSERT_THAT(kiln_loader_create(&options, &other), Succeeds());

    kiln_loader_lock_queues(other);
    KilnPendingLoad* pending = nullptr;
    EXPECT_THAT(kiln_load_async(loader, pack, &load, &pending), Succeeds());
    for (std::uint64_t done = 0, total = 0; done == 0 || done != total;)
        kiln_pending_load_progress(pending, &done, &total);
    EXPECT_FALSE(kiln_pending_load_ready(pending));
    // The other loader has locked the game's own mutex.
    gpu.queue_mutex.unlock();
    EXPECT_THAT(kiln_pending_load_wait(pending, &loaded), Succeeds());
    expect_vertices_match(0);
    kiln_pending_load_destroy(pending);
    kiln_loader_destroy(other);
}

TEST_F(CInterface, StreamsPartsOfAPack) {
    create_loader();
    const KilnAssetId crate{kiln_id("crate.obj"), KILN_ASSET_MODEL};
    load.assets = &crate;
    load.asset_count = 1;
    load.max_texture_size = 4;
    load.flags = KILN_LOAD_SHARE | KILN_LOAD_BY_PRIORITY;
    KilnPendingLoad* pending = nullptr;
    kiln_loader_lock_queues(loader);
    EXPECT_THAT(kiln_load_async(loader, pack, &load, &pending), Succeeds());
    EXPECT_FALSE(kiln_pending_load_ready(pending));
    kiln_loader_unlock_queues(loader);
    kiln_loader_destroy(std::exchange(loader, nullptr));
    ASSERT_THAT(kiln_pending_load_wait(pending, &loaded), Succeeds());
    LoadProgress progress;
    kiln_pending_load_progress(pending, &progress.done, &progress.total);
    EXPECT_THAT(progress.done, AllOf(testing::Gt(0), progress.total));
    kiln_pending_load_cancel(pending);
    kiln_pending_load_destroy(pending);

    expect_vertices_match(kiln_pack_find_mesh(pack, crate.id, 0));
    EXPECT_FALSE(kiln_draw_mesh(loaded, VK_NULL_HANDLE, kiln_pack_find_mesh(pack, kiln_id("vase.obj"), 0), 0, 1, 0));
    KilnGpuTexture texture;
    ASSERT_TRUE(kiln_gpu_pack_texture(loaded, 0, &texture));
    EXPECT_EQ(texture.record->width >> texture.first_level, 4);
    KilnDrawBatch batch;
    ASSERT_TRUE(kiln_gpu_pack_batch(loaded, 0, &batch));
    EXPECT_EQ(kiln_gpu_pack_instances(loaded).size, batch.draw_count * sizeof(MeshInstance));
    EXPECT_FALSE(kiln_draw_batch(loaded, VK_NULL_HANDLE, 1));
}

TEST_F(CInterface, RecordsALoadThroughTheGamesHooks) {
    struct Game {
        example::Gpu& gpu;
        int live = 0;
        int bound = 0;
        std::vector<std::unique_ptr<example::HostBuffer>> ranges;
    } game{gpu};
    static constexpr auto of = [](void* user) -> Game& { return *static_cast<Game*>(user); };
    options.user = &game;
    options.threads = 2;
    options.run_job = [](void*, void (*job)(void*), void* data) { std::thread(job, data).detach(); };
    options.allocate_memory = [](void* user, const KilnAllocationRequest* request, KilnAllocation* out) {
        ++of(user).live;
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, request->requirements.size,
                                        request->memory_type};
        const VkResult status = vkAllocateMemory(of(user).gpu.device, &info, nullptr, &out->memory);
        return request->mapped ? vkMapMemory(of(user).gpu.device, out->memory, 0, VK_WHOLE_SIZE, 0, &out->mapped)
                               : status;
    };
    options.free_memory = [](void* user, const KilnAllocation* allocation) {
        --of(user).live;
        vkFreeMemory(of(user).gpu.device, allocation->memory, nullptr);
    };
    options.bind_buffer = [](void* user, const KilnAllocation* allocation, VkDeviceSize offset, VkBuffer buffer) {
        ++of(user).bound;
        return vkBindBufferMemory(of(user).gpu.device, buffer, allocation->memory, offset);
    };
    options.bind_image = [](void* user, const KilnAllocation* allocation, VkDeviceSize offset, VkImage image) {
        ++of(user).bound;
        return vkBindImageMemory(of(user).gpu.device, image, allocation->memory, offset);
    };
    options.allocate_range = [](void* user, KilnBufferKind, VkDeviceSize size, KilnBufferSlice* range) {
        ++of(user).live;
        *range = {of(user).ranges.emplace_back(std::make_unique<example::HostBuffer>(of(user).gpu, size))->handle, 0,
                  size};
        return VK_SUCCESS;
    };
    options.free_range = [](void* user, KilnBufferKind, const KilnBufferSlice*) { --of(user).live; };
    create_loader();
    gpu.run([&](VkCommandBuffer commands) {
        EXPECT_THAT(kiln_load_record(loader, commands, pack, &load, &loaded), Succeeds());
    });
    const int with_staging = game.live;
    kiln_gpu_pack_release_staging(loaded);
    kiln_loader_release_staging(loader);
    EXPECT_LT(game.live, with_staging);
    EXPECT_GE(game.bound, 2);
    EXPECT_THAT(game.ranges, Not(IsEmpty()));
    expect_vertices_match(0);
    kiln_gpu_pack_destroy(std::exchange(loaded, nullptr));
    kiln_loader_destroy(std::exchange(loader, nullptr));
    EXPECT_EQ(game.live, 0);
}

TEST_F(CInterface, LoadsProgramsWithOptions) {
    create_loader();
    const KilnBindingOptions dynamic{.dynamic = true};
    const KilnProgramOptions wider{.size = sizeof wider,
                                   .bindings = &dynamic,
                                   .binding_count = 1,
                                   .push_constants = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 64}};
    KilnProgram* program = nullptr;
    EXPECT_EQ(kiln_program_load(loader, pack, KILN_ASSET_PROGRAM, kiln_id("b"), nullptr, &program).code,
              KILN_ERROR_NOT_FOUND);
    ASSERT_THAT(kiln_program_load(loader, pack, KILN_ASSET_SHADER, kiln_id("a.comp"), &wider, &program), Succeeds());
    const KilnProgramInfo info = kiln_program_info(program);
    EXPECT_EQ(info.stage_count, 1);
    EXPECT_EQ(info.stages[0].stage, VK_SHADER_STAGE_COMPUTE_BIT);
    EXPECT_EQ(info.set_layout_count, 1);
    EXPECT_EQ(info.push_constants.size, 64);
    kiln_program_destroy(program);
}

TEST_F(CInterface, GivesTheDepthOfAVolume) {
    EXPECT_EQ(kiln_pack_texture_depth(pack, 0), 0);
    kiln_pack_close(pack);
    ASSERT_THAT(kiln_pack_open(source_file("tests/fixtures/v3-volume.kpack").c_str(), &pack), Succeeds());
    EXPECT_EQ(kiln_pack_texture_depth(pack, 0), 4);
    EXPECT_EQ(kiln_pack_texture_depth(pack, 1), 0);
}

}  // namespace
}  // namespace kiln::test
