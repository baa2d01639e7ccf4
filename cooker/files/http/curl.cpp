#include <curl/curl.h>

#include <algorithm>
#include <cstdio>
#include <mutex>

#include "cooker/files/http/http.hpp"

namespace kiln::cooker {
namespace {

constexpr long max_redirects = 5;
constexpr long buffer_size = 512 << 10;

using Handle = std::unique_ptr<CURL, decltype(&curl_easy_cleanup)>;

bool is_lost_connection(CURLcode code) {
    constexpr std::array codes = {CURLE_GOT_NOTHING,  CURLE_SEND_ERROR, CURLE_RECV_ERROR,
                                  CURLE_PARTIAL_FILE, CURLE_HTTP2,      CURLE_HTTP2_STREAM};
    return std::ranges::count(codes, code) != 0;
}

/// One request on its way. No exception may pass through libcurl, so one that is thrown ends the request.
struct Transfer {
    const HttpRequest& request;
    CURL* handle;
    std::uint64_t sent = 0;

    [[nodiscard]] int status() const {
        long code = 0;
        curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &code);
        return static_cast<int>(code);
    }

    static bool succeeds(const std::function<bool()>& step) {
        try {
            return step();
        } catch (const std::exception&) {
            return false;
        }
    }

    static std::size_t receive(char* data, std::size_t /*one*/, std::size_t size, void* self) {
        const Transfer& transfer = *static_cast<Transfer*>(self);
        if (!transfer.request.receive || transfer.status() != 200) return size;
        return succeeds([&] { return transfer.request.receive(std::as_bytes(std::span(data, size))); }) ? size : 0;
    }

    static std::size_t send(char* data, std::size_t /*one*/, std::size_t room, void* self) {
        Transfer& transfer = *static_cast<Transfer*>(self);
        const std::span part(data, std::min<std::uint64_t>(room, transfer.request.size - transfer.sent));
        if (!succeeds([&] { return transfer.request.send(transfer.sent, std::as_writable_bytes(part)); }))
            return CURL_READFUNC_ABORT;
        transfer.sent += part.size();
        return part.size();
    }

    static int seek(void* self, curl_off_t offset, int origin) {
        static_cast<Transfer*>(self)->sent = offset;
        return origin == SEEK_SET ? CURL_SEEKFUNC_OK : CURL_SEEKFUNC_FAIL;
    }

    static int watch(void* self, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
        return succeeds(static_cast<Transfer*>(self)->request.may_go_on) ? 0 : 1;
    }
};

class CurlClient final : public HttpClient {
public:
    explicit CurlClient(HttpSettings settings) : settings_(std::move(settings)) {
        static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
        // Without this, each upload would first wait for the server's consent.
        headers_.reset(curl_slist_append(nullptr, "Expect:"));
        if (started != CURLE_OK || !headers_) throw std::runtime_error("libcurl did not start");
    }

    HttpResponse perform(const HttpRequest& request) override {
        Handle handle = take_handle();
        CURL* const curl = handle.get();
        Transfer transfer{request, curl};
        curl_easy_setopt(curl, CURLOPT_URL, request.url.c_str());
        curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, request.url.starts_with("http:") ? "http,https" : "https");
        curl_easy_setopt(curl, request.send ? CURLOPT_UPLOAD : CURLOPT_HTTPGET, 1L);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(request.size));
        for (const CURLoption data : {CURLOPT_WRITEDATA, CURLOPT_READDATA, CURLOPT_SEEKDATA, CURLOPT_XFERINFODATA})
            curl_easy_setopt(curl, data, &transfer);
        const CURLcode code = curl_easy_perform(curl);
        long redirect_count = 0;
        curl_off_t retry_after = 0;
        curl_easy_getinfo(curl, CURLINFO_REDIRECT_COUNT, &redirect_count);
        curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after);
        if (code != CURLE_OK) return {0, curl_easy_strerror(code), is_lost_connection(code), redirect_count != 0};

        const std::lock_guard lock(mutex_);
        idle_.push_back(std::move(handle));
        return {.status = transfer.status(),
                .was_redirected = redirect_count != 0,
                .retry_after = std::chrono::seconds(retry_after)};
    }

private:
    /// A handle keeps its connection.
    Handle take_handle() {
        const std::lock_guard lock(mutex_);
        if (idle_.empty()) return make_handle();
        Handle handle = std::move(idle_.back());
        idle_.pop_back();
        return handle;
    }

    [[nodiscard]] Handle make_handle() const {
        Handle handle(curl_easy_init(), &curl_easy_cleanup);
        CURL* const curl = handle.get();
        if (curl == nullptr) throw std::bad_alloc();
        curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
        curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
        curl_easy_setopt(curl, CURLOPT_MAXREDIRS, max_redirects);
        curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
        // A request that is ended must not wait for a name server.
        curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L);
        curl_easy_setopt(curl, CURLOPT_USERAGENT, "kiln");
        curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers_.get());
        curl_easy_setopt(curl, CURLOPT_BUFFERSIZE, buffer_size);
        curl_easy_setopt(curl, CURLOPT_UPLOAD_BUFFERSIZE, buffer_size);
        curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, &Transfer::receive);
        curl_easy_setopt(curl, CURLOPT_READFUNCTION, &Transfer::send);
        curl_easy_setopt(curl, CURLOPT_SEEKFUNCTION, &Transfer::seek);
        curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, &Transfer::watch);
        curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
        if (!settings_.token.empty()) {
            curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
            curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, settings_.token.c_str());
        }
        if (!settings_.certificates.empty()) {
            curl_easy_setopt(curl, CURLOPT_CAINFO, settings_.certificates.c_str());
            curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
        }
        return handle;
    }

    HttpSettings settings_;
    std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> headers_{nullptr, &curl_slist_free_all};
    std::mutex mutex_;
    std::vector<Handle> idle_;
};

}  // namespace

std::unique_ptr<HttpClient> make_http_client(const HttpSettings& settings) {
    return std::make_unique<CurlClient>(settings);
}

}  // namespace kiln::cooker
