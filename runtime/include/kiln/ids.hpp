// Ids of assets. The header that `kiln cook --header` generates has a constant for each.
#pragma once

#include <concepts>

#include <kiln/format/container.hpp>

namespace kiln {

/// An asset of any kind.
struct AssetId {
    std::uint64_t hash = 0;
    AssetKind kind = AssetKind::model;

    bool operator==(const AssetId&) const = default;
};

/// An asset of one kind. A name converts to it, so `"props/crate.obj"` can be passed for a `ModelId`.
template <AssetKind Kind>
struct TypedId : AssetId {
    template <std::convertible_to<std::string_view> Name>
    constexpr TypedId(const Name& name) : AssetId{hash_name(name), Kind} {}

    /// From a saved `hash`, or from `AssetRecord::id`.
    explicit constexpr TypedId(std::uint64_t name_hash) : AssetId{name_hash, Kind} {}
};

using ModelId = TypedId<AssetKind::model>;
using TextureId = TypedId<AssetKind::texture>;
using ShaderId = TypedId<AssetKind::shader>;
using ProgramId = TypedId<AssetKind::program>;
using FileId = TypedId<AssetKind::file>;

struct MeshId {
    ModelId model;
    std::uint32_t index = 0;  ///< Among the model's meshes, so it moves if the model gains an earlier one.
};

struct ClipId {
    ModelId model;
    std::uint32_t index = 0;  ///< Among the model's clips, so it moves if the model gains an earlier one.
};

}  // namespace kiln
