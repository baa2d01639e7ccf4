#include "cooker/assets/cache/server.hpp"

#include <thread>

#include "cooker/files/platform.hpp"

namespace kiln::cooker {
namespace {

using Clock = LatencyBudget::Clock;
using std::chrono::milliseconds;

constexpr std::array pauses_between_tries = {milliseconds(25), milliseconds(100), milliseconds(400),
                                             milliseconds(1600)};

/// A timeout, too many requests, and the server's own errors, except that it lacks the method.
constexpr std::array passing_statuses = {408, 429, 500, 502, 503, 504};

bool is_passing_fault(const HttpResponse& response) {
    return response.has_lost_connection || std::ranges::count(passing_statuses, response.status) != 0;
}

std::string describe_fault(const HttpResponse& response) {
    return response.status == 0 ? response.fault : fmt::format("it answered with status {}", response.status);
}

void pause_while(Clock::duration length, const std::function<bool()>& may_go_on) {
    constexpr milliseconds step(25);
    for (const Clock::time_point end = Clock::now() + length; Clock::now() < end && may_go_on();)
        std::this_thread::sleep_for(step);
}

}  // namespace

CacheServer::CacheServer(const RemoteOptions& options, Warnings& warnings)
    : warnings_(warnings),
      latency_budget_(std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(options.timeout))) {
    try {
        client_ = make_http_client(options.http);
    } catch (const std::exception&) {
        give_up(current_errors({}).front().message);
    }
    // libcurl leaves the check to Schannel, and Wine's accepts any certificate.
    if (options.url.starts_with("https:") && is_under_wine()) give_up("its certificate cannot be checked under Wine");
}

void CacheServer::note_once(std::string_view what) {
    if (!has_noted_.exchange(true)) warnings_.note({}, "the remote cache {}", what);
}

void CacheServer::give_up(std::string_view cause) {
    note_once(fmt::format("is left out of the rest of this cook: {}", cause));
    is_given_up_ = true;
}

void CacheServer::count_as_wasted(Clock::time_point start) {
    if (!latency_budget_.charge_in_full(start, Clock::now())) is_given_up_ = true;
}

std::optional<HttpResponse> CacheServer::perform(HttpRequest request, const std::uint64_t& moved,
                                                 const std::function<void()>& restart) {
    LatencyBudget::Progress progress{Clock::now()};
    std::string fault = "it is too slow; see --remote-cache-timeout";
    request.may_go_on = [&] {
        const Clock::time_point now = Clock::now();
        if (moved > progress.bytes) progress = {progress.start, now, moved};
        if (!latency_budget_.charge(progress, now)) give_up(fault);
        return !is_given_up_;
    };
    for (std::size_t tries = 0; !is_given_up_; ++tries) {
        const HttpResponse response = client_->perform(request);
        request.may_go_on();
        if (!is_passing_fault(response)) {
            if (response.status != 0) latency_budget_.credit(progress, Clock::now());
            has_answered_ = true;
            return response;
        }
        fault = describe_fault(response);
        if (tries == pauses_between_tries.size()) break;
        const std::chrono::seconds asked = std::min<std::chrono::seconds>(response.retry_after, std::chrono::hours(1));
        pause_while(std::max<Clock::duration>(pauses_between_tries[tries], asked), request.may_go_on);
        restart();
    }
    if (!has_answered_) give_up(fault);
    note_once(fmt::format("failed again and again on an entry: {}", fault));
    return std::nullopt;
}

}  // namespace kiln::cooker
