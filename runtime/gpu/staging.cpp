#include "runtime/gpu/staging.hpp"

namespace kiln {
namespace {

/// A file's pages are cached. NVIDIA's 580 offers an uncached type for them too, and once it has refused that import,
/// it fails allocations of video memory.
std::uint32_t cached_if_any(const Device& device, std::uint32_t types) {
    std::uint32_t cached = 0;
    for (std::uint32_t type = 0; type < device.memory.memoryTypeCount; ++type) {
        if ((device.memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) != 0)
            cached |= 1U << type;
    }
    return (types & cached) != 0 ? types & cached : types;
}

}  // namespace

Result<void> StagingBuffer::reserve(VkDeviceSize size) {
    if (size <= capacity_) return {};
    release();
    const Device& device = *device_;
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    KILN_CREATE(device, CreateBuffer, info, buffer_);
    device.set_name(VK_OBJECT_TYPE_BUFFER, buffer_, "kiln staging");

    VkMemoryRequirements needs{};
    device.vk.GetBufferMemoryRequirements(device.handle, buffer_, &needs);
    const Result<MemoryBinding> binding = allocate_dedicated(device_, {needs, MemoryUse::staging});
    if (!binding) return binding.error();
    memory_ = binding->memory;
    KILN_TRY(memory_->bind_buffer(buffer_, 0));
    capacity_ = size;
    return {};
}

void StagingBuffer::release() {
    device_->vk.DestroyBuffer(device_->handle, buffer_, device_->callbacks);
    buffer_ = VK_NULL_HANDLE;
    memory_.reset();
    capacity_ = 0;
}

std::unique_ptr<ImportedPayload> ImportedPayload::create(std::shared_ptr<const Device> device, const Pack& pack) {
    const PackData& data = PackData::of(pack);
    if (data.reader) return nullptr;
    for (const ChunkRecord& chunk : data.tables.chunks) {
        if (chunk.codec != Codec::stored || chunk.file_offset != data.header.payload_offset + chunk.places[0].offset) {
            return nullptr;
        }
    }
    const std::span<const std::byte> payload =
        data.file.bytes.subspan(static_cast<std::size_t>(data.header.payload_offset));
    const VkDeviceSize alignment = device->import_alignment;
    if (alignment == 0 || payload.empty() || payload.size() > device->max_buffer_size ||
        (reinterpret_cast<std::uintptr_t>(payload.data()) | payload.size()) % alignment != 0) {
        return nullptr;
    }
    auto imported = std::make_unique<ImportedPayload>(std::move(device), pack);
    return imported->import(payload) ? std::move(imported) : nullptr;
}

Result<void> ImportedPayload::import(std::span<const std::byte> payload) {
    constexpr auto host = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    const Device& device = *device_;
    const VkPhysicalDeviceExternalBufferInfo question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr,
                                                      0, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, host};
    VkExternalBufferProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    device.vk.GetPhysicalDeviceExternalBufferProperties(device.options.physical_device, &question, &answer);
    const VkExternalMemoryFeatureFlags features = answer.externalMemoryProperties.externalMemoryFeatures;
    if ((features & VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT) == 0 ||
        (features & VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT) != 0)
        return Error{ErrorCode::unsupported, "the device imports no host memory for such a buffer"};

    VkMemoryHostPointerPropertiesEXT properties{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    KILN_VK(device, GetMemoryHostPointerPropertiesEXT, device.handle, host, payload.data(), &properties);

    const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                    host};
    const VkBufferCreateInfo buffer{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, payload.size(),
                                    VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    KILN_CREATE(device, CreateBuffer, buffer, buffer_);
    VkMemoryRequirements needs{};
    device.vk.GetBufferMemoryRequirements(device.handle, buffer_, &needs);
    const std::uint32_t types = cached_if_any(device, needs.memoryTypeBits & properties.memoryTypeBits);
    if (types == 0 || needs.size > payload.size())
        return Error{ErrorCode::unsupported, "the mapping cannot back a buffer"};

    const VkImportMemoryHostPointerInfoEXT pointer{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, host,
                                                   const_cast<std::byte*>(payload.data())};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &pointer, payload.size(),
                                    static_cast<std::uint32_t>(std::countr_zero(types))};
    KILN_TRY(device.allocate_memory(info, memory_));
    KILN_VK(device, BindBufferMemory, device.handle, buffer_, memory_, 0);
    return {};
}

ImportedPayload::~ImportedPayload() {
    device_->vk.DestroyBuffer(device_->handle, buffer_, device_->callbacks);
    device_->free_memory(memory_);
}

}  // namespace kiln
