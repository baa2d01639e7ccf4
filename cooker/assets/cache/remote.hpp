#pragma once

#include <atomic>

#include "cooker/assets/cache/entry.hpp"
#include "cooker/assets/cache/latency_budget.hpp"
#include "cooker/files/http/http.hpp"

namespace kiln::cooker {

struct RemoteOptions {
    std::string url;  ///< Empty: there is no remote cache.
    bool is_read_only = false;
    HttpSettings http;
};

/// Entries on an HTTP server. Whatever goes wrong there costs one note and a few seconds. Thread-safe.
class RemoteCache {
public:
    /// How many requests are worth having under way at once.
    static constexpr unsigned connections = 8;

    /// The `local` folder, if there is one, remembers which entries the server is known to have.
    RemoteCache(RemoteOptions options, const fs::path& local, Warnings& warnings);

    /// Whole, checked and in memory.
    std::optional<Entry> get(const Hash& key);

    /// An entry that was found in the local folder is sent only if the server may lack it.
    void queue_upload(const Entry& entry, bool is_new);

    /// Sends what was queued.
    void send_all();

private:
    void put(const Entry& entry);

    /// `moved` counts the bytes of the entry so far.
    Result<int> perform(HttpRequest request, const std::uint64_t& moved);

    void note_once(std::string_view what);
    void disable(std::string_view cause);

    RemoteOptions options_;
    Warnings& warnings_;
    std::unique_ptr<HttpClient> client_;
    LatencyBudget latency_budget_;
    std::atomic<bool> has_noted_ = false;
    std::atomic<bool> is_disabled_ = false;

    std::mutex mutex_;
    std::map<Hash, Entry> queued_;
    fs::path upload_log_;
    std::set<Hash> known_;  ///< The header hashes of entries that the server has had.
    std::size_t known_before_ = 0;
};

}  // namespace kiln::cooker
