// Reading a pack. Nothing here needs Vulkan.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include <kiln/format/tables.hpp>
#include <kiln/ids.hpp>
#include <kiln/result.hpp>
#include <kiln/table.hpp>

namespace kiln {

struct PackData;

/// Fills `out` from `offset` in a pack, and returns the bytes that it read. Any other number than `out.size()` is a
/// failure. Several threads call it at once.
using PackReader = std::function<std::size_t(std::uint64_t offset, std::span<std::byte> out)>;

/// An open pack whose header and tables have been checked: every index and range in them is safe to follow.
/// Any number of threads may use it at once.
class Pack {
public:
    /// Maps a file. It may be replaced by renaming, as the cooker does, but must not be rewritten in place.
    static Result<Pack> open(const std::filesystem::path& path);

    /// Maps `size` bytes of an open file from any `offset`, as for a pack in an Android package.
    /// The descriptor stays the caller's, who may close it at once.
    static Result<Pack> open_descriptor(int descriptor, std::uint64_t offset, std::uint64_t size);

    /// Reads the tables now, and each chunk when it is decoded. `name` is for messages.
    static Result<Pack> open_reader(std::string name, std::uint64_t size, PackReader read);

    /// Reads the caller's memory, which must outlive the pack and all that is loaded from it.
    /// Unless it is 8-byte aligned, the tables are copied.
    static Result<Pack> view(std::span<const std::byte> bytes);

    Pack(Pack&&) noexcept = default;
    Pack& operator=(Pack&&) noexcept = default;

    [[nodiscard]] const Tables<Table>& tables() const;

    /// The view is followed by a zero byte, so its `data()` is also a C string.
    [[nodiscard]] std::string_view text(Text text) const;

    /// The index of an asset or mesh in its table.
    [[nodiscard]] std::optional<std::uint32_t> find(AssetId id) const;
    [[nodiscard]] std::optional<std::uint32_t> find(MeshId id) const;

    /// The index of a model's first node, material or clip of that name. Each goes through all of the model's.
    [[nodiscard]] std::optional<std::uint32_t> find_node(ModelId model, std::string_view name) const;
    [[nodiscard]] std::optional<std::uint32_t> find_material(ModelId model, std::string_view name) const;
    [[nodiscard]] std::optional<std::uint32_t> find_clip(ModelId model, std::string_view name) const;
    [[nodiscard]] std::optional<std::uint32_t> find_clip(ClipId id) const;

    /// The factors and map that a material extension gives. Null if the material does not use that extension.
    [[nodiscard]] const InputRecord* find_input(std::uint32_t material, MaterialInput input) const;

    /// The material of a mesh in the named variant of its model. Its own, if there is no such variant or choice.
    [[nodiscard]] std::uint32_t material_in_variant(std::uint32_t mesh, std::string_view variant) const;

    /// The coarsest level of `mesh` whose error stays within `max_pixels` on screen; 0 is full detail.
    /// In perspective, `pixels_per_unit` is `scale * viewport_height / (2 * distance * tan(y_fov / 2))`.
    [[nodiscard]] std::uint32_t select_lod(const MeshRecord& mesh, float pixels_per_unit, float max_pixels = 1) const;

    [[nodiscard]] std::optional<std::uint64_t> file_size(FileId file) const;

    /// Fills `out` from `offset` in a plain file, which must have that many bytes. It decodes and checks each chunk
    /// that the range touches, so reads of 256 KiB or more waste least.
    Result<void> read_file(FileId file, std::uint64_t offset, std::span<std::byte> out) const;

    /// A stored file where it lies, checked, for as long as the pack is open. It is aligned to 16 bytes if the pack is.
    /// The error is `unsupported` if the file is compressed, or the pack has a read function.
    Result<std::span<const std::byte>> view_file(FileId file) const;

    /// A mesh's positions in model units, and its indices at full detail, whatever its layout. `out` holds at least its
    /// `vertex_count` or its `index_count`.
    Result<void> decode_positions(std::uint32_t mesh, std::span<Float3> out) const;
    Result<void> decode_indices(std::uint32_t mesh, std::span<std::uint32_t> out) const;

    /// The same for a record of `tables().collisions`.
    Result<void> decode_collision(std::uint32_t collision, std::span<Float3> positions,
                                  std::span<std::uint32_t> indices) const;

    /// Decodes and checks one blob into `out`, which holds at least the blob's size.
    Result<void> decode_blob(std::uint32_t blob, std::span<std::byte> out) const;

    /// Decodes and checks all blobs into `out`, each at its offset. `out` holds at least `decoded_size()` bytes.
    Result<void> decode_all(std::span<std::byte> out) const;
    [[nodiscard]] std::uint64_t decoded_size() const;

    /// Decodes and checks everything, and keeps nothing.
    Result<void> verify() const;

private:
    friend struct PackData;
    friend class Selection;
    explicit Pack(std::shared_ptr<const PackData> data) : data_(std::move(data)) {}

    std::shared_ptr<const PackData> data_;
};

}  // namespace kiln
