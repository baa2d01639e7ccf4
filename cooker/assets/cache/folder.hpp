#pragma once

#include <atomic>

#include "cooker/assets/cache/entry.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// Entries in a folder that any number of threads, processes and machines may share. One appears whole or not at all.
class CacheFolder {
public:
    /// A failure to write is no more than a note.
    CacheFolder(fs::path folder, Warnings& warnings) : path(std::move(folder)), warnings_(warnings) {}

    const fs::path path;

    /// Buffers that do not fit `spill_store`'s memory budget stay in the file, unread and so unchecked.
    [[nodiscard]] std::optional<Entry> read(const Hash& key, SpillStore& spill_store) const;

    /// The buffers then have that file as their backing file.
    void write(const Entry& entry);

    /// If anything was written, removes the entries that were used longest ago until the rest fit in `max_size`.
    void evict(std::uint64_t max_size) const;

private:
    Warnings& warnings_;
    std::atomic<bool> has_grown_ = false;
};

}  // namespace kiln::cooker
