#pragma once

#include "examples/vulkan/canvas.hpp"
#include "examples/vulkan/descriptors.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {

using example::check;

/// While this lives, new devices and child processes use the driver that a manifest describes, unless `KILN_DEVICE` has
/// chosen one.
class UseDriver {
public:
    explicit UseDriver(const fs::path& manifest);
    UseDriver(const UseDriver&) = delete;
    UseDriver& operator=(const UseDriver&) = delete;
    ~UseDriver();

private:
    std::string before_;
};

struct UseSwiftShader : UseDriver {
    UseSwiftShader() : UseDriver(KILN_SWIFTSHADER) {}
};

/// A fixture with a device whose validation layers fail the test on any message.
class OnDevice : public Workspace {
protected:
    explicit OnDevice(bool validate_synchronization = true);
    ~OnDevice() override;

    /// Buffers must have this usage for `read_back`.
    static constexpr LoadOptions readable{.buffer_usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT};

    Loader make_loader() const { return check(Loader::create(gpu.loader_options())); }
    Bytes read_back(const BufferSlice& slice) const;

    /// Expects every loaded mesh to hold on the device what the pack decodes to.
    void expect_meshes_match(const GpuPack& scene, const DecodedPack& pack) const;

    /// Runs the `main` of a compute shader once. Its binding 0 is the result, and `inputs` follow.
    std::vector<glm::vec4> compute(std::string_view source, std::size_t result_count,
                                   std::vector<example::Descriptor> inputs, const Arguments& options = {});

    /// The same for a file of that name, which may also be a vertex shader.
    std::vector<glm::vec4> run_shader(const std::string& name, std::string_view source, std::size_t result_count,
                                      std::vector<example::Descriptor> inputs, Arguments options);

    /// The texels of one of the image's mip levels as a shader samples them.
    std::vector<glm::vec4> sample(const GpuTexture& texture, std::uint32_t level);

    /// A timeline semaphore at zero.
    VkSemaphore make_semaphore(example::Cleanup& cleanup) const;

    example::Gpu gpu;
};

}  // namespace kiln::test
