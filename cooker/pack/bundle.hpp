#pragma once

#include <map>

#include "cooker/layout/layout.hpp"
#include "cooker/model/records.hpp"
#include "cooker/pack/blob_group.hpp"

namespace kiln::cooker {

/// The contents of a pack, before they have places: one cooked asset, or many joined.
/// `tables.buffers`, `blobs` and `chunks` stay empty. Blobs are numbered through all groups in turn.
class Bundle : public Records {
public:
    std::vector<BlobGroup> groups;

    /// Returns the number of the group's first blob. An equal group that is already here is used instead.
    std::uint32_t add_group(BlobGroup group);

    /// An equal layout that is already here is used instead.
    std::uint32_t add_layout(const Layout& layout);

    void add_asset(std::string_view name, AssetKind kind, std::uint32_t index, std::uint64_t source_size);

    /// Adds everything in `other`, renumbered.
    void append(Bundle other);

private:
    std::map<Hash, std::uint32_t> first_blobs_;
    std::uint32_t blob_count_ = 0;
};

/// How the indices of one table change. With no `numbers`, they move up by `shift`.
template <class Record>
struct Renumbering {
    std::uint32_t shift = 0;
    std::vector<std::uint32_t> numbers;

    std::uint32_t operator()(std::uint32_t index) const { return numbers.empty() ? index + shift : numbers[index]; }
};

/// Points all references to blobs at their new numbers.
void renumber_blobs(Tables<Rows>& tables, std::vector<std::uint32_t> numbers);

/// The same for nodes.
void renumber_nodes(Tables<Rows>& tables, std::vector<std::uint32_t> numbers);

}  // namespace kiln::cooker
