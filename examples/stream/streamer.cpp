#include "examples/stream/streamer.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace stream {
namespace {

constexpr float view_distance = 56;
constexpr std::uint32_t coarsest_size = 8;
constexpr std::uint64_t frames_in_flight = 2;

// A driver may need far more than `cost_of` expects. So each failure lowers the aim, which then recovers slowly.
constexpr VkDeviceSize failures_to_empty = 32;
constexpr VkDeviceSize frames_to_recover = 256;

/// About what a placement takes on the device, if it shares nothing.
VkDeviceSize cost_of(const Placement& placement, std::uint32_t size) {
    const kiln::Tables<kiln::Table>& tables = placement.pack->tables();
    const kiln::TextureRecord& texture = tables.textures[placement.texture()];
    const VkDeviceSize shrink = texture.width / size;
    return tables.blobs[placement.mesh->vertex_blob].size + tables.blobs[placement.mesh->index_blob].size +
           tables.blobs[texture.blob].size / (shrink * shrink);
}

}  // namespace

Streamer::Streamer(kiln::Loader& loader, const World& world, VkDeviceSize target)
    : loader_(loader), world_(world), target_(target), aim_(target), slots_(world.placements.size()) {}

/// The nearest placements choose first.
void Streamer::choose_sizes(glm::vec3 eye, float pixels_per_unit) {
    const auto distance_to = [&](std::size_t at) {
        const Placement& placement = world_.placements[at];
        return std::max(1.0F, glm::distance(eye, placement.center()) - placement.mesh->sphere.radius);
    };
    std::vector<std::size_t> order(slots_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, distance_to);

    VkDeviceSize left = aim_;
    for (const std::size_t at : order) {
        const Placement& placement = world_.placements[at];
        const auto pixels =
            static_cast<std::uint32_t>(2 * placement.mesh->sphere.radius * pixels_per_unit / distance_to(at));
        std::uint32_t size = std::clamp(std::bit_ceil(pixels), coarsest_size,
                                        placement.pack->tables().textures[placement.texture()].width);
        while (size > coarsest_size && cost_of(placement, size) > left) size /= 2;
        const bool is_wanted = distance_to(at) < view_distance && cost_of(placement, size) <= left;
        if (is_wanted) left -= cost_of(placement, size);
        slots_[at].wanted_size = is_wanted ? size : 0;
        slots_[at].priority = -static_cast<int>(distance_to(at));
    }
}

/// Frames that are in flight may still be drawing it.
void Streamer::retire(Slot& slot) {
    if (slot.loaded) retired_.push_back({*std::move(slot.loaded), frame_});
    slot.loaded.reset();
    slot.loaded_size = 0;
}

void Streamer::take_result(Slot& slot) {
    if (!slot.pending || !slot.pending->ready()) return;
    kiln::Result<std::vector<kiln::GpuPack>> result = slot.pending->wait();
    slot.pending.reset();
    if (!result && result.error().code == kiln::ErrorCode::out_of_memory) {
        // It is tried again. If it was meant to make room, the placement has to go for a moment instead.
        ++counts_.failures;
        aim_ -= aim_ / failures_to_empty;
        if (slot.pending_size < slot.loaded_size) retire(slot);
        return;
    }
    retire(slot);
    slot.loaded = std::move(example::check(std::move(result))[0]);
    slot.loaded_size = slot.pending_size;
}

void Streamer::update_slot(Slot& slot, const Placement& placement) {
    if (slot.pending && slot.pending_size != slot.wanted_size) {
        slot.pending->cancel();
        cancelled_.push_back(*std::move(slot.pending));
        slot.pending.reset();
        ++counts_.cancels;
    }
    if (slot.wanted_size == 0) retire(slot);
    if (slot.pending || slot.wanted_size == slot.loaded_size) return;

    slot.pending_size = slot.wanted_size;
    slot.pending = loader_.load_async({{*placement.pack, {placement.model}}},
                                      {.max_texture_size = slot.wanted_size, .share = true, .priority = slot.priority});
    ++counts_.loads;
}

void Streamer::update(glm::vec3 eye, float pixels_per_unit) {
    ++frame_;
    aim_ += (target_ - aim_) / frames_to_recover;
    for (; !retired_.empty() && retired_.front().frame + frames_in_flight <= frame_; ++counts_.frees)
        retired_.pop_front();
    std::erase_if(cancelled_, std::mem_fn(&kiln::PendingLoad::ready));

    choose_sizes(eye, pixels_per_unit);
    for (std::size_t at = 0; at < slots_.size(); ++at) {
        take_result(slots_[at]);
        update_slot(slots_[at], world_.placements[at]);
    }
}

bool Streamer::is_settled() const {
    return std::ranges::all_of(slots_, [](const Slot& slot) { return slot.loaded_size == slot.wanted_size; });
}

const kiln::GpuPack* Streamer::loaded(std::size_t placement) const {
    const std::optional<kiln::GpuPack>& pack = slots_[placement].loaded;
    return pack ? &*pack : nullptr;
}

}  // namespace stream
