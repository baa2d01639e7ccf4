#include "examples/viewer/panel/imgui_renderer.hpp"

#include <GLFW/glfw3.h>
#include <imgui.h>

#include "examples/vulkan/image.hpp"
#include "viewer_assets.hpp"

namespace viewer {
namespace {

std::span<ImDrawList* const> draw_lists() {
    const ImDrawData& data = *ImGui::GetDrawData();
    if (data.CmdListsCount == 0) return {};
    return {&data.CmdLists[0], static_cast<std::size_t>(data.CmdListsCount)};
}

/// In pixels, which a window's own units may not be.
ImVec2 cursor_in(GLFWwindow* window, ImVec2 display_size) {
    glm::dvec2 cursor;
    glm::ivec2 size;
    glfwGetCursorPos(window, &cursor.x, &cursor.y);
    glfwGetWindowSize(window, &size.x, &size.y);
    const glm::vec2 share = cursor / glm::dvec2(glm::max(size, 1));
    return {share.x * display_size.x, share.y * display_size.y};
}

}  // namespace

ImGuiRenderer::ImGuiRenderer(const Graphics& graphics)
    : graphics_(graphics),
      pipeline_(graphics, viewer_assets::programs::imgui,
                {.blending = example::Blending::alpha, .tests_depth = false}) {
    cleanup_.add([context = ImGui::CreateContext()] { ImGui::DestroyContext(context); });
    ImGuiIO& io = ImGui::GetIO();
    io.IniFilename = nullptr;
    io.BackendFlags |= ImGuiBackendFlags_RendererHasVtxOffset;
    unsigned char* texels = nullptr;
    glm::ivec2 size;
    io.Fonts->GetTexDataAsRGBA32(&texels, &size.x, &size.y);
    const auto bytes = std::as_bytes(std::span(texels, std::size_t{4} * size.x * size.y));
    const std::array levels = {std::vector(bytes.begin(), bytes.end())};
    const glm::uvec2 extent = size;
    font_ = example::Descriptor::texture(
        example::upload_texture(graphics.gpu, VK_FORMAT_R8G8B8A8_UNORM, {extent.x, extent.y}, levels, cleanup_),
        make_sampler(graphics.gpu, example::clamped, cleanup_));
}

void ImGuiRenderer::begin_frame(GLFWwindow* window, float seconds_passed) {
    ImGuiIO& io = ImGui::GetIO();
    io.DisplaySize = {static_cast<float>(graphics_.canvas.extent.width),
                      static_cast<float>(graphics_.canvas.extent.height)};
    io.DeltaTime = std::max(seconds_passed, 1e-4F);
    if (window != nullptr) {
        io.MousePos = cursor_in(window, io.DisplaySize);
        io.MouseDown[0] = glfwGetMouseButton(window, GLFW_MOUSE_BUTTON_LEFT) == GLFW_PRESS;
    }
    ImGui::NewFrame();
}

void ImGuiRenderer::end_frame() {
    ImGui::Render();
    const auto fit = [&](std::optional<example::HostBuffer>& buffer, std::size_t size) {
        if (!buffer || buffer->bytes.size() < size)
            buffer.emplace(graphics_.gpu, 2 * size, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    };
    fit(vertices_, ImGui::GetDrawData()->TotalVtxCount * sizeof(ImDrawVert));
    fit(indices_, ImGui::GetDrawData()->TotalIdxCount * sizeof(ImDrawIdx));
    pipeline_.set_descriptors({example::Descriptor::storage(vertices_->handle), font_});
    ImDrawVert* vertex = vertices_->as<ImDrawVert>().data();
    ImDrawIdx* index = indices_->as<ImDrawIdx>().data();
    for (const ImDrawList* list : draw_lists()) {
        vertex = std::copy(list->VtxBuffer.begin(), list->VtxBuffer.end(), vertex);
        index = std::copy(list->IdxBuffer.begin(), list->IdxBuffer.end(), index);
    }
}

void ImGuiRenderer::draw(VkCommandBuffer commands) const {
    example::draw_within(commands, {{}, graphics_.canvas.extent});
    pipeline_.bind(commands, &ImGui::GetIO().DisplaySize);
    vkCmdBindIndexBuffer(commands, indices_->handle, 0,
                         sizeof(ImDrawIdx) == 2 ? VK_INDEX_TYPE_UINT16 : VK_INDEX_TYPE_UINT32);
    int first_vertex = 0;
    std::uint32_t first_index = 0;
    for (const ImDrawList* list : draw_lists()) {
        for (const ImDrawCmd& each : list->CmdBuffer) {
            const glm::ivec2 low = glm::max(glm::ivec2(each.ClipRect.x, each.ClipRect.y), 0);
            const glm::uvec2 size = glm::max(glm::ivec2(each.ClipRect.z, each.ClipRect.w) - low, 0);
            const VkRect2D scissor{{low.x, low.y}, {size.x, size.y}};
            vkCmdSetScissor(commands, 0, 1, &scissor);
            vkCmdDrawIndexed(commands, each.ElemCount, 1, first_index + each.IdxOffset,
                             first_vertex + static_cast<int>(each.VtxOffset), 0);
        }
        first_vertex += list->VtxBuffer.Size;
        first_index += list->IdxBuffer.Size;
    }
}

bool ImGuiRenderer::is_dragging_outside() {
    return ImGui::GetIO().MouseDown[0] && !ImGui::GetIO().WantCaptureMouse;
}

bool ImGuiRenderer::scroll(float lines) {
    ImGui::GetIO().MouseWheel += lines;
    return ImGui::GetIO().WantCaptureMouse;
}

}  // namespace viewer
