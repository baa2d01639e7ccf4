#include <kiln/gpu_pack.hpp>

#include "formats/encodings.hpp"

namespace kiln {

VertexInput::VertexInput(const Pack& pack, std::uint32_t layout) : VertexInput(pack, layout, false) {}

VertexInput VertexInput::positions_of(const Pack& pack, std::uint32_t layout) {
    return {pack, layout, true};
}

VertexInput::VertexInput(const Pack& pack, std::uint32_t layout, bool is_position_only) {
    if (layout >= pack.tables().layouts.size()) return;
    const LayoutRecord& record = pack.tables().layouts[layout];
    const std::array strides = {record.stride - record.position_size, record.position_size};
    std::array<bool, 2> is_used{};
    for (const FieldRecord& field : pack.tables().fields[record.fields]) {
        if (is_position_only && field.attribute != Attribute::position) continue;
        const std::uint32_t binding = field.offset < record.position_size ? 1 : 0;
        const std::uint32_t offset = binding == 1 ? field.offset : field.offset - record.position_size;
        attributes_[attribute_count_++] = {field.location, binding, static_cast<VkFormat>(vertex_format(field)),
                                           offset};
        is_used[binding] = true;
    }
    for (std::uint32_t binding = 0; binding < strides.size(); ++binding) {
        if (is_used[binding]) bindings_[binding_count_++] = {binding, strides[binding], VK_VERTEX_INPUT_RATE_VERTEX};
    }
}

VkPipelineVertexInputStateCreateInfo VertexInput::create_info() const& {
    return {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
            .vertexBindingDescriptionCount = binding_count_,
            .pVertexBindingDescriptions = bindings_.data(),
            .vertexAttributeDescriptionCount = attribute_count_,
            .pVertexAttributeDescriptions = attributes_.data()};
}

}  // namespace kiln
