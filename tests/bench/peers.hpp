// The other ways of getting geometry onto a device.
#pragma once

#include "examples/vulkan/gpu.hpp"
#include "tests/bench/report.hpp"

namespace kiln::bench {

/// What a contender delivered.
struct Delivery {
    std::size_t triangles = 0;
    double area = 0;  ///< Of the meshes in their own space. Summed only on request, outside the timed runs.
};

/// Device-local buffers, each filled the usual way: a staging buffer, a submit and a wait.
class Uploads {
public:
    explicit Uploads(const example::Gpu& gpu) : gpu_(gpu) {}

    void add(std::size_t size, const std::function<void(std::byte*)>& fill);
    void add_from(VkBuffer staging, std::size_t size);

private:
    const example::Gpu& gpu_;
    example::Cleanup cleanup_;
};

/// Mapped memory to copy from.
struct Staging {
    Staging(const example::Gpu& gpu, std::size_t size);

    example::Cleanup cleanup;
    VkBuffer buffer = VK_NULL_HANDLE;
    std::byte* data = nullptr;
    std::size_t capacity;
};

struct AssimpUse {
    bool welds = false;
    bool sums_area = false;
};

Delivery load_with_assimp(std::span<const fs::path> files, Uploads& uploads, AssimpUse use = {});

/// Decodes each buffer view of `gltfpack -cc` files and uploads it as one buffer.
Delivery load_gltfpack_files(std::span<const fs::path> files, Uploads& uploads);

/// Maps those files, decodes them on the threads of `parallel_for` into staging memory that exists, and copies once.
Delivery load_with_meshoptimizer(std::span<const fs::path> files, const Staging& staging, Uploads& uploads);

/// One stream for each mesh, at 14, 8 and 12 bits.
std::vector<Bytes> encode_with_draco(std::span<const fs::path> files);
Delivery decode_with_draco(std::span<const Bytes> streams, bool sums_area = false);

/// Reads a whole file, which has `size` bytes, into `to`.
void read_into(const fs::path& path, std::byte* to, std::size_t size);

}  // namespace kiln::bench
