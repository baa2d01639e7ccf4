#pragma once

#include <atomic>

#include "cooker/assets/cache/latency_budget.hpp"
#include "cooker/base/diagnostics.hpp"
#include "cooker/files/http/http.hpp"

namespace kiln::cooker {

struct RemoteOptions {
    std::string url;  ///< Empty: there is no remote cache.
    bool is_read_only = false;
    HttpSettings http;
    double timeout = 3;  ///< The seconds that a server may cost by being late.
};

/// Requests to a cache's server. It tries again after a passing fault, and gives up on a server that costs too much
/// time. Thread-safe.
class CacheServer {
public:
    CacheServer(const RemoteOptions& options, Warnings& warnings);

    /// `moved` counts the bytes of the entry so far, and `restart` is called before each further try. Empty if the last
    /// try has failed, which has then been noted, or if the server has been given up.
    std::optional<HttpResponse> perform(HttpRequest request, const std::uint64_t& moved,
                                        const std::function<void()>& restart);

    /// For a request since `start` whose answer was of no use.
    void count_as_wasted(LatencyBudget::Clock::time_point start);

    /// A cook gets one note about its server. `what` follows "the remote cache".
    void note_once(std::string_view what);
    void give_up(std::string_view cause);

    [[nodiscard]] bool is_given_up() const { return is_given_up_; }

private:
    Warnings& warnings_;
    std::unique_ptr<HttpClient> client_;
    LatencyBudget latency_budget_;
    std::atomic<bool> has_answered_ = false;
    std::atomic<bool> has_noted_ = false;
    std::atomic<bool> is_given_up_ = false;
};

}  // namespace kiln::cooker
