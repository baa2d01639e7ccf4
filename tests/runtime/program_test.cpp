// The layouts that programs get. The validation layers hold each against its shaders when a pipeline is made.
#include "runtime/gpu/set_plan.hpp"
#include "tests/support/device.hpp"
#include "tests/support/pictures.hpp"

namespace kiln::test {
namespace {

class Programs : UseSwiftShader, public OnDevice {
protected:
    Result<Program> load(std::string_view vertex, std::string_view fragment, const ProgramOptions& options = {}) {
        constexpr std::string_view start =
            "#version 450\n#extension GL_EXT_nonuniform_qualifier : require\n"
            "#extension GL_EXT_samplerless_texture_functions : require\n";
        write("p.vert", fmt::format("{}{}\nvoid main() {{ gl_Position = value(); }}", start, vertex));
        write("p.frag",
              fmt::format("{}layout(location = 0) out vec4 c; {}\nvoid main() {{ c = value(); }}", start, fragment));
        return make_loader().load_program(cook({"p.vert", "p.frag"}).pack, "p", options);
    }

    /// Draws one triangle with no inputs, after `bind`.
    Rgba8 draw(const Program& program, const example::DrawFunction& bind) {
        example::Cleanup own;
        VkPipeline pipeline = canvas.make_pipeline(program, {.culls_back_faces = false}, own);
        canvas.render([&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            bind(commands);
            vkCmdDraw(commands, 3, 1, 0, 0);
        });
        return std::bit_cast<Rgba8>(canvas.pixels()[0]);
    }

    void expect_pipeline(const Program& program) {
        example::Cleanup own;
        EXPECT_NE(canvas.make_pipeline(program, {}, own), VK_NULL_HANDLE);
        EXPECT_THAT(gpu.take_messages(), IsEmpty());
    }

    [[nodiscard]] std::uint32_t max_images() const {
        VkPhysicalDeviceProperties properties{};
        vkGetPhysicalDeviceProperties(gpu.physical_device, &properties);
        return properties.limits.maxPerStageDescriptorSampledImages;
    }

    static constexpr std::string_view cover =
        "vec4 value() { return vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, 1); }";
    static constexpr std::string_view tinted =
        "layout(binding = 0) uniform U { vec4 tint; }; vec4 value() { return tint; }";
    static constexpr std::string_view unsized = R"(layout(set = 1, binding = 0) uniform texture2D maps[];
        vec4 value() { return texelFetch(maps[nonuniformEXT(int(gl_FragCoord.x))], ivec2(0), 0); })";

    example::Canvas canvas{gpu, {2, 2}};
    example::Cleanup cleanup;
};

TEST_F(Programs, ADynamicBindingTakesItsOffsetAndItsLayoutCanBeShared) {
    const std::array dynamic = {BindingOptions{.dynamic = true}, BindingOptions{.set = 3, .dynamic = true}};
    const Program first = check(load(cover, tinted, {.bindings = dynamic}));
    const example::HostBuffer tints(gpu, 512);
    tints.as<glm::vec4>()[16] = {0, 1, 0, 1};
    VkDescriptorSet set = example::make_set(
        gpu, first.set_layouts()[0],
        {{.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, .buffer = tints.handle, .range = 16}}, cleanup);
    const auto bind = [&](VkCommandBuffer commands) {
        const std::uint32_t offset = 256;
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, first.pipeline_layout(), 0, 1, &set, 1,
                                &offset);
    };
    for (const ProgramOptions& options :
         {ProgramOptions{.set_layouts = first.set_layouts()}, {.pipeline_layout = first.pipeline_layout()}})
        EXPECT_EQ(draw(check(load(cover, tinted, options)), bind), Rgba8(0, 255, 0, 255));
    EXPECT_EQ(draw(first, bind), Rgba8(0, 255, 0, 255)) << "the others have left its layouts alone";
}

TEST_F(Programs, ALimitThatIsPassedIsNamed) {
    const Error plain = load(cover, unsized, {.unsized_array_count = max_images() + 1}).error();
    EXPECT_EQ(plain.code, ErrorCode::over_limit);
    EXPECT_THAT(plain.message, HasSubstr(fmt::format("maxPerStageDescriptorSampledImages is {}", max_images())));

    // Some devices allow no more after binding than before.
    VkPhysicalDeviceDescriptorIndexingProperties after_bind{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &after_bind};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
    const std::uint32_t count =
        std::min(max_images() + 1, after_bind.maxPerStageDescriptorUpdateAfterBindSampledImages);
    std::array bindings = {BindingOptions{.set = 1, .update_after_bind = true, .count = count}};
    expect_pipeline(check(load(cover, unsized, {.bindings = bindings})));
    bindings[0].count = 1 << 30;
    EXPECT_THAT(load(cover, unsized, {.bindings = bindings}).error().message,
                HasSubstr("maxPerStageDescriptorUpdateAfterBindSampledImages"));
}

TEST_F(Programs, ASetThatTheDeviceDeclinesIsNotMade) {
    LoaderOptions options = gpu.loader_options();
    options.get_instance_proc_addr = [](VkInstance instance, const char* name) {
        static constexpr PFN_vkGetDescriptorSetLayoutSupport decline =
            [](VkDevice, const VkDescriptorSetLayoutCreateInfo*, VkDescriptorSetLayoutSupport* support) {
                support->supported = VK_FALSE;
            };
        static constexpr PFN_vkGetDeviceProcAddr find = [](VkDevice device, const char* wanted) {
            return std::string_view(wanted) == "vkGetDescriptorSetLayoutSupport"
                       ? reinterpret_cast<PFN_vkVoidFunction>(decline)
                       : vkGetDeviceProcAddr(device, wanted);
        };
        return std::string_view(name) == "vkGetDeviceProcAddr" ? reinterpret_cast<PFN_vkVoidFunction>(find)
                                                               : vkGetInstanceProcAddr(instance, name);
    };
    ASSERT_TRUE(load(cover, tinted));
    EXPECT_THAT(check(Loader::create(options)).load_program(DecodedPack("out.kpack").pack, "p").error().message,
                HasSubstr("maxPerSetDescriptors"));
}

TEST(DescriptorLimits, AccelerationStructuresHaveTheirOwn) {
    Device device;
    device.vk.GetPhysicalDeviceProperties2 = [](VkPhysicalDevice, VkPhysicalDeviceProperties2* properties) {
        auto& own = *static_cast<VkPhysicalDeviceAccelerationStructurePropertiesKHR*>(properties->pNext);
        ASSERT_EQ(own.sType, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR);
        own.maxPerStageDescriptorAccelerationStructures = own.maxDescriptorSetAccelerationStructures = 16;
    };
    const auto check_with = [&](std::uint32_t count) {
        const BindingPlan scenes{
            {0, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, count, VK_SHADER_STAGE_COMPUTE_BIT}};
        return check_descriptor_limits(device, std::array{SetPlan{{scenes}}});
    };
    EXPECT_TRUE(check_with(16));
    EXPECT_THAT(check_with(17).error().message, HasSubstr("maxPerStageDescriptorAccelerationStructures is 16"));
}

TEST_F(Programs, AnArrayGetsTheSizeThatItIsSpecializedTo) {
    constexpr std::string_view sized = R"(layout(constant_id = 5) const int lights = 1;
        layout(binding = 0) uniform texture2D maps[lights * 2 + 1];
        vec4 value() { return texelFetch(maps[lights * 2], ivec2(0), 0); })";
    const auto with = [&](std::int32_t lights) {
        const VkSpecializationMapEntry entry{5, 0, 4};
        const VkSpecializationInfo info{1, &entry, 4, &lights};
        return load(cover, sized, {.specialization = &info});
    };
    const Program program = check(with(3));
    expect_pipeline(program);
    EXPECT_EQ(*static_cast<const std::int32_t*>(program.stages()[1].pSpecializationInfo->pData), 3);
    EXPECT_THAT(with(1000000).error().message, HasSubstr("needs 2000001 descriptors"));
    EXPECT_EQ(with(-1).error().code, ErrorCode::invalid_argument);
}

TEST_F(Programs, TheGameGivesTheSizeOfAnArrayThatFollowsNoRule) {
    const std::int32_t lights = 8;
    const VkSpecializationMapEntry entry{5, 0, 4};
    const VkSpecializationInfo info{1, &entry, 4, &lights};
    const std::array bindings = {BindingOptions{.count = 4}};
    constexpr std::string_view halved = R"(layout(constant_id = 5) const int lights = 16;
        layout(binding = 0) uniform texture2D maps[lights / 2];
        layout(push_constant) uniform P { vec4 tints[lights / 4]; };
        vec4 value() { return texelFetch(maps[3], ivec2(0), 0) * tints[1]; })";
    EXPECT_TRUE(load(cover, halved));
    EXPECT_THAT(load(cover, halved, {.specialization = &info}).error().message, HasSubstr("give its count"));
    EXPECT_TRUE(load(cover, halved, {.bindings = bindings, .specialization = &info}));
    EXPECT_THAT(warnings, AllOf(HasSubstr("must give the binding's count"), HasSubstr("must give the range")));
}

TEST_F(Programs, OneStageMayUseOnlyTheImageOfAnotherStagesCombinedSampler) {
    const std::array samplers = {example::make_sampler(gpu, {}, cleanup)};
    const std::array bindings = {BindingOptions{.immutable_samplers = samplers}};
    const Program program = check(load(
        R"(layout(binding = 0) uniform texture2D map;
           vec4 value() { return vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, texelFetch(map, ivec2(0), 0).a); })",
        "layout(binding = 0) uniform sampler2D map; vec4 value() { return texture(map, vec2(0.5)); }",
        {.bindings = bindings}));
    EXPECT_EQ(kiln::load<PackHeader>(bytes_of(read("out.kpack")).data()).version, 2);

    write("a.png", as_png(paint(4, 4, [](auto, auto) { return Rgba8(255, 0, 255, 255); })));
    const GpuPack images = check(make_loader().load(cook({"a.png"}).pack));
    VkDescriptorSet set =
        make_set(gpu, program.set_layouts()[0],
                 {example::Descriptor::texture(check(images.texture(0)).view, VK_NULL_HANDLE)}, cleanup);
    EXPECT_EQ(draw(program,
                   [&](VkCommandBuffer commands) {
                       vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0,
                                               1, &set, 0, nullptr);
                   }),
              Rgba8(255, 0, 255, 255));
}

TEST_F(Programs, ACompilersHeapOfMixedDescriptorsNeedsTheGamesLayout) {
    const Result<Program> program = load(cover, R"(layout(binding = 2) uniform texture2D maps[];
        layout(binding = 2, rgba8) uniform readonly image2D ResourceDescriptorHeap[];
        vec4 value() { int at = int(gl_FragCoord.x); return texelFetch(maps[at], ivec2(0), 0) + imageLoad(ResourceDescriptorHeap[at], ivec2(0)); })");
    EXPECT_THAT(warnings, HasSubstr("note: set 0 binding 2 holds mutable descriptors"));
    EXPECT_THAT(program.error().message, HasSubstr("give its set's layout"));
}

TEST_F(Programs, StagesMayTakeDifferentKindsOfDescriptorFromAHeap) {
    const Result<Program> program =
        load(R"(layout(binding = 2) readonly buffer Points { vec4 at; } ResourceDescriptorHeap[];
        vec4 value() { return ResourceDescriptorHeap[gl_VertexIndex].at; })",
             R"(layout(binding = 2) uniform Tint { vec4 tint; } ResourceDescriptorHeap[];
        vec4 value() { return ResourceDescriptorHeap[int(gl_FragCoord.x)].tint; })");
    EXPECT_THAT(warnings, HasSubstr("note: set 0 binding 2 holds mutable descriptors"));
    EXPECT_THAT(program.error().message, HasSubstr("give its set's layout"));
}

TEST_F(Programs, OptionsThatNoLayoutCanHaveAreRefused) {
    const std::array samplers = {example::make_sampler(gpu, {}, cleanup)};
    const auto fault = [&](std::string_view fragment, const BindingOptions& binding) {
        return load(cover, fragment, {.bindings = {&binding, 1}}).error().message;
    };
    EXPECT_THAT(fault(unsized, {.set = 1, .dynamic = true}), HasSubstr("set 1 binding 0 is no buffer"));
    EXPECT_THAT(fault(tinted, {.immutable_samplers = samplers}), HasSubstr("has no sampler"));
    EXPECT_THAT(fault(tinted, {.dynamic = true, .update_after_bind = true}), HasSubstr("cannot be dynamic"));

    constexpr std::string_view pushed = "layout(push_constant) uniform P { vec4 tint; }; vec4 value() { return tint; }";
    EXPECT_FALSE(load(cover, pushed, {.push_constants = {VK_SHADER_STAGE_VERTEX_BIT, 0, 128}}));
    EXPECT_EQ(check(load(cover, pushed, {.push_constants = {VK_SHADER_STAGE_ALL, 0, 128}})).push_constants().size, 128);
}

}  // namespace
}  // namespace kiln::test
