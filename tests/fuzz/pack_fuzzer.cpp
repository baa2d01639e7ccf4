// The input is a pack. Its checksums are repaired, so that mutations reach the validators and the decoders.
// A pack that opens is also planned for upload, and every copy must stay inside its buffers.
#include <cstdlib>

#include <kiln/pose.hpp>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/transfer.hpp"
#include "tests/support/reseal.hpp"

namespace {

using namespace kiln;

void require(bool holds) {
    if (!holds) std::abort();
}

/// A buffer's handle is the address of its size.
VkBuffer handle_for(VkDeviceSize& size) {
    return reinterpret_cast<VkBuffer>(&size);
}

/// The staging buffer has no handle, so the command buffer's is the address of its size.
VkDeviceSize size_of_staging(VkCommandBuffer commands) {
    return *reinterpret_cast<VkDeviceSize*>(commands);
}

VkDeviceSize size_of(VkBuffer buffer) {
    return *reinterpret_cast<VkDeviceSize*>(buffer);
}

std::shared_ptr<Device> checking_device() {
    auto device = std::make_shared<Device>();
    device->max_allocation_size = device->limits.maxStorageBufferRange = 1 << 14;
    const auto ignore = [](auto...) {};
    device->vk.DestroyBuffer = ignore;
    device->vk.DestroyImage = ignore;
    device->vk.DestroyImageView = ignore;
    device->vk.CmdPipelineBarrier = ignore;
    device->vk.CmdCopyBuffer = [](VkCommandBuffer commands, VkBuffer, VkBuffer to, std::uint32_t count,
                                  const VkBufferCopy* regions) {
        for (const VkBufferCopy& copy : std::span(regions, count))
            require(copy.srcOffset + copy.size <= size_of_staging(commands) &&
                    copy.dstOffset + copy.size <= size_of(to));
    };
    device->vk.CmdCopyBufferToImage = [](VkCommandBuffer commands, VkBuffer, VkImage to, VkImageLayout,
                                         std::uint32_t count, const VkBufferImageCopy* regions) {
        for (const VkBufferImageCopy& copy : std::span(regions, count)) {
            TextureRecord region = reinterpret_cast<DeviceImage*>(to)->shape;
            require(copy.imageOffset.y + copy.imageExtent.height <=
                    mip_extent(region.height, copy.imageSubresource.mipLevel));
            require(copy.imageSubresource.baseArrayLayer + copy.imageSubresource.layerCount <= region.layer_count);
            require(copy.imageOffset.z + copy.imageExtent.depth <=
                    mip_extent(region.depth, copy.imageSubresource.mipLevel));
            region.depth = copy.imageExtent.depth;
            region.width = copy.imageExtent.width;
            region.height = copy.imageExtent.height;
            region.layer_count = copy.imageSubresource.layerCount;
            require(copy.bufferOffset % 16 == 0 &&
                    copy.bufferOffset + level_size(region, 0) <= size_of_staging(commands));
        }
    };
    return device;
}

void check_copy(const DecodeCopy& copy, const Transfer& transfer) {
    const std::uint64_t read =
        copy.stride == 0 ? copy.size : (copy.size / copy.width - std::uint64_t{1}) * copy.stride + copy.width;
    require(copy.from + read <= copy.segment->size);
    require(copy.staged_at.value_or(0) + (copy.staged_at ? copy.size : 0) <= transfer.size);
}

void plan_upload(const Pack& pack, VkDeviceSize budget, const LoadOptions& options) {
    GpuPackData gpu(checking_device(), pack);
    if (!select(gpu, std::nullopt, options) || !place(gpu, options) || gpu.instance_count > 1 << 14) return;
    for (const BufferUse& use : gpu.buffers) use.buffer->handle = handle_for(use.buffer->size);
    for (const ImageUse& use : gpu.images) use.image->handle = reinterpret_cast<VkImage>(use.image.get());
    for (Transfer& transfer : plan_transfers(std::array{TransferSource{&gpu, VK_NULL_HANDLE}}, budget)) {
        for (const DecodeCopy& copy : transfer.decode_copies) check_copy(copy, transfer);
        const StagingBuffer staging(gpu.device);
        record_copies(*gpu.device, reinterpret_cast<VkCommandBuffer>(&transfer.size), transfer, {&staging});
    }
    if (gpu.instance_count != 0) write_draws(gpu, cooker::Bytes(gpu.draws()->size).data());
}

/// Each call may fail, but must stay within its memory.
void read_for_the_cpu(const Pack& pack) {
    const Tables<Table>& tables = pack.tables();
    for (const AssetRecord& asset : tables.assets) {
        const FileId id(asset.id);
        cooker::Bytes bytes(pack.file_size(id).value_or(0));
        const Result<void> read = pack.read_file(id, 0, bytes);
        if (const auto view = pack.view_file(id); view && read) require(std::ranges::equal(*view, bytes));
    }
    for (std::uint32_t mesh = 0; mesh < std::min(tables.meshes.size(), 4U); ++mesh) {
        std::vector<Float3> positions(tables.meshes[mesh].vertex_count);
        std::vector<std::uint32_t> indices(tables.meshes[mesh].index_count);
        if (pack.decode_positions(mesh, positions) && pack.decode_indices(mesh, indices) && !indices.empty())
            require(std::ranges::max(indices) < positions.size());
    }
    for (std::uint32_t collision = 0; collision < std::min(tables.collisions.size(), 4U); ++collision) {
        std::vector<Float3> positions(tables.collisions[collision].vertex_count);
        std::vector<std::uint32_t> indices(tables.collisions[collision].index_count);
        if (pack.decode_collision(collision, positions, indices) && !indices.empty())
            require(std::ranges::max(indices) < positions.size());
    }
}

void play_clips(const Pack& pack, ModelId model) {
    const Result<pose::Skeleton> skeleton = pose::Skeleton::create(pack, model);
    if (!skeleton) return;
    std::vector<float> floats(skeleton->pose_size());
    std::vector<Matrix4> world(skeleton->node_count());
    std::vector<Matrix4> joints(skeleton->joint_count(0));
    for (std::uint32_t number = 0; number < 3; ++number) {
        const Result<pose::Clip> clip = pose::Clip::load(*skeleton, {model, number});
        if (!clip) continue;
        require(clip->sample(0.3 * number, pose::Playback::looped, floats) &&
                skeleton->blend(floats, skeleton->rest_pose(), 0.5F) && skeleton->world_matrices(floats, world));
        skeleton->skin_matrices(0, world, joints);
        std::ignore = clip->root_motion(0.1, 7, pose::Playback::looped);
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    cooker::Bytes file(data, data + size);
    test::reseal(file);
    const Result<Pack> pack = Pack::view(file);
    if (!pack || pack->decoded_size() > 16 << 20) return 0;
    cooker::Bytes payload(pack->decoded_size());
    const bool decodes = static_cast<bool>(pack->decode_all(payload));
    for (std::uint32_t layout = 0; layout < pack->tables().layouts.size(); ++layout) {
        const VertexInput input(*pack, layout);
        require(input.create_info().vertexAttributeDescriptionCount <= max_fields);
    }
    for (const AssetRecord& asset : pack->tables().assets)
        require(pack->find({asset.id, asset.kind}) == asset.index &&
                pack->text(asset.name).data()[asset.name.size] == 0);
    if (decodes && !payload.empty())
        require(static_cast<bool>(pack->decode_blob(pack->tables().blobs.size() - 1, payload)));
    read_for_the_cpu(*pack);
    for (const AssetRecord& asset : pack->tables().assets) play_clips(*pack, ModelId(asset.id));
    plan_upload(*pack, size % 2 == 0 ? 1000 : VK_WHOLE_SIZE,
                {.max_texture_size = size % 3 == 0 ? 8U : 0U, .share = size % 5 == 0});
    return 0;
}
