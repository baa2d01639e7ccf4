#pragma once

#include "examples/vulkan/canvas.hpp"
#include "examples/vulkan/descriptors.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {

using example::check;

/// A fixture with a device whose validation layers fail the test on any message.
class OnDevice : public Workspace {
protected:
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

    /// The texels of one mip level as a shader samples them.
    std::vector<glm::vec4> sample(const GpuTexture& texture, std::uint32_t level);

    example::Gpu gpu{{.validate = true}};
};

}  // namespace kiln::test
