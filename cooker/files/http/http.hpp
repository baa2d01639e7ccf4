// The two requests that a remote cache needs.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

struct HttpSettings {
    std::string token;         ///< If set, it is sent as a bearer token, to the host of a request's own URL alone.
    std::string certificates;  ///< If set, a file of authorities that are trusted in place of the system's.
};

struct HttpRequest {
    std::string url;

    /// For a PUT: the size of the body, and what fills a buffer from any offset in it. False ends the request.
    std::uint64_t size = 0;
    std::function<bool(std::uint64_t offset, std::span<std::byte> out)> send;

    /// For a GET: is given the body in parts, if the status is 200. False ends the request.
    std::function<bool(ByteSpan)> receive;

    /// Asked at least once a second. False ends the request.
    std::function<bool()> may_go_on;
};

struct HttpResponse {
    int status = 0;     ///< Zero if there was no whole answer.
    std::string fault;  ///< Then the cause, which names no URL and no token.
    bool has_lost_connection = false;
    bool was_redirected = false;
    std::chrono::seconds retry_after{};
};

/// Any number of threads may use it at once. Connections are kept open for later requests.
class HttpClient {
public:
    virtual ~HttpClient() = default;

    /// Follows redirects.
    virtual HttpResponse perform(const HttpRequest& request) = 0;
};

/// Defined in this folder, which the command loads on demand.
std::unique_ptr<HttpClient> make_http_client(const HttpSettings& settings);

}  // namespace kiln::cooker
