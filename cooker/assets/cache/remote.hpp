#pragma once

#include <atomic>

#include "cooker/assets/cache/entry.hpp"
#include "cooker/assets/cache/server.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// Entries on an HTTP server. Whatever goes wrong there costs one note and a few seconds. Thread-safe.
class RemoteCache {
public:
    /// How many requests are worth having under way at once.
    static constexpr unsigned connections = 8;

    /// The `local` folder, if there is one, remembers which entries the server is known to have.
    RemoteCache(RemoteOptions options, const fs::path& local, SpillStore& spill_store, Warnings& warnings);

    /// Whole and checked. A large one is in the spill store.
    std::optional<Entry> get(const Hash& key);

    /// An entry that was found in the local folder is sent only if the server may lack it.
    void queue_upload(const Entry& entry, bool is_new);

    /// Sends what was queued.
    void send_all();

private:
    void put(const Entry& entry);

    /// Whether an upload that the server has answered in this way may count as stored. Gives the server up if not.
    bool confirm_upload(const EntryHeader& header, const HttpResponse& response);

    RemoteOptions options_;
    SpillStore& spill_store_;
    CacheServer server_;
    std::atomic<bool> has_been_denied_ = false;
    std::atomic<bool> has_been_admitted_ = false;
    std::atomic<bool> is_write_once_ = false;

    std::mutex mutex_;
    std::map<Hash, Entry> queued_;
    fs::path upload_log_;
    std::set<Hash> known_;  ///< The header hashes of entries that the server has had.
    std::size_t known_before_ = 0;
};

}  // namespace kiln::cooker
