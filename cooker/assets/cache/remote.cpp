#include "cooker/assets/cache/remote.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/output.hpp"
#include "cooker/files/platform.hpp"
#include "cooker/files/read.hpp"

namespace kiln::cooker {
namespace {

constexpr int status_ok = 200;
constexpr int status_not_found = 404;

/// A larger upload log starts afresh, which costs some needless uploads.
constexpr std::size_t max_upload_log_size = std::size_t{8} << 20;

/// A query stays at the end.
std::string url_of(std::string_view base, const Hash& key) {
    const std::string_view path = base.substr(0, base.find('?'));
    return fmt::format("{}{}{}{}", path, path.ends_with('/') ? "" : "/", entry_name(key), base.substr(path.size()));
}

/// Collects a body, and refuses it as soon as it cannot be the entry that was asked for.
struct Download {
    const Hash& key;
    Bytes bytes;
    std::uint64_t size = 0;
    bool is_refused = false;

    bool take(ByteSpan part) {
        bytes.insert(bytes.end(), part.begin(), part.end());
        size = bytes.size();
        if (size < sizeof(EntryHeader)) return true;
        const auto header = load<EntryHeader>(bytes.data());
        is_refused = !header.is_valid(key) || size > header.size;
        if (!is_refused) bytes.reserve(header.size);
        return !is_refused;
    }
};

/// Reads an entry from any offset, and holds one part of it at a time.
class Upload {
public:
    explicit Upload(const Entry& entry) : entry_(entry) {}

    std::uint64_t furthest = 0;
    bool is_lost = false;

    bool read(std::uint64_t offset, std::span<std::byte> out) {
        furthest = std::max(furthest, offset + out.size());
        try {
            for (std::size_t size = 0; !out.empty(); out = out.subspan(size), offset += size) {
                const ByteSpan rest = part_from(offset);
                size = std::min(rest.size(), out.size());
                std::memcpy(out.data(), rest.data(), size);
            }
        } catch (const BackingFileError&) {
            is_lost = true;
        }
        return !is_lost;
    }

private:
    ByteSpan part_from(std::uint64_t offset) {
        if (offset < start_ || next_ == 0) {
            part_ = entry_.metadata;
            start_ = next_ = 0;
        }
        while (offset >= start_ + part_.span.size()) {
            start_ += part_.span.size();
            part_ = reader_.fetch(*entry_.buffers.at(next_++));
        }
        return part_.span.subspan(offset - start_);
    }

    const Entry& entry_;
    BufferReader reader_;
    SharedBytes part_;
    std::uint64_t start_ = 0;
    std::size_t next_ = 0;
};

}  // namespace

RemoteCache::RemoteCache(RemoteOptions options, const fs::path& local, Warnings& warnings)
    : options_(std::move(options)), warnings_(warnings) {
    try {
        client_ = make_http_client(options_.http);
    } catch (const std::exception&) {
        disable(current_errors({}).front().message);
    }
    // libcurl leaves the check to Schannel, and Wine's accepts any certificate.
    if (options_.url.starts_with("https:") && is_under_wine()) disable("its certificate cannot be checked under Wine");
    if (local.empty() || options_.is_read_only) return;
    upload_log_ = local / fmt::format("sent-to-{:016x}", hash_bytes(bytes_of(options_.url))[0]);
    const Result<SharedBytes> hashes = read_file(upload_log_);
    if (!hashes || hashes->span.size() > max_upload_log_size) return;
    for (std::size_t at = 0; at + sizeof(Hash) <= hashes->span.size(); at += sizeof(Hash))
        known_.insert(load<Hash>(&hashes->span[at]));
    known_before_ = known_.size();
}

void RemoteCache::note_once(std::string_view what) {
    if (!has_noted_.exchange(true)) warnings_.note({}, "the remote cache {}", what);
}

void RemoteCache::disable(std::string_view cause) {
    note_once(fmt::format("is left out of the rest of this cook: {}", cause));
    is_disabled_ = true;
}

Result<int> RemoteCache::perform(HttpRequest request, const std::uint64_t& moved) {
    const LatencyBudget::Clock::time_point start = LatencyBudget::Clock::now();
    request.may_go_on = [&] {
        if (!latency_budget_.charge(start + LatencyBudget::allowance(moved))) disable("it is too slow");
        return !is_disabled_;
    };
    Result<int> status = client_->perform(request);
    request.may_go_on();
    return status;
}

std::optional<Entry> RemoteCache::get(const Hash& key) {
    if (is_disabled_) return std::nullopt;
    const LatencyBudget::Clock::time_point start = LatencyBudget::Clock::now();
    Download download{key};
    const Result<int> status = perform(
        {.url = url_of(options_.url, key), .receive = std::bind_front(&Download::take, &download)}, download.size);
    if (status && *status == status_not_found) return std::nullopt;
    if (status && *status != status_ok) disable(fmt::format("it answered with status {}", *status));
    if (!status && !download.is_refused) disable(status.error().message);

    std::optional<Entry> entry = status ? parse_entry(key, SharedBytes::take(std::move(download.bytes))) : std::nullopt;
    if (!entry || entry->header().size != download.size) {
        note_once("gave a damaged entry, or one that was not asked for; that asset was cooked here");
        if (!latency_budget_.charge(start)) is_disabled_ = true;
        return std::nullopt;
    }
    const std::lock_guard lock(mutex_);
    known_.insert(entry->header().header_hash);
    return entry;
}

void RemoteCache::queue_upload(const Entry& entry, bool is_new) {
    if (options_.is_read_only || is_disabled_) return;
    const std::lock_guard lock(mutex_);
    if (is_new || !known_.contains(entry.header().header_hash)) queued_[entry.header().key] = entry;
}

void RemoteCache::put(const Entry& entry) {
    constexpr int status_too_large = 413;
    if (is_disabled_) return;
    const EntryHeader header = entry.header();
    Upload upload(entry);
    const Result<int> status = perform(
        {.url = url_of(options_.url, header.key), .size = header.size, .send = std::bind_front(&Upload::read, &upload)},
        upload.furthest);
    if (upload.is_lost) return;
    if (!status) return disable(status.error().message);
    if (*status == status_too_large) return note_once("refused an entry as too large; raise the server's limit");
    if (*status / 100 != status_ok / 100)
        return disable(fmt::format("it refused to store an entry, with status {}", *status));
    const std::lock_guard lock(mutex_);
    known_.insert(header.header_hash);
}

void RemoteCache::send_all() {
    std::vector<const Entry*> entries;
    for (const auto& [key, entry] : queued_) entries.push_back(&entry);
    if (!entries.empty())
        with_threads(connections, [&] { parallel_for(entries.size(), [&](std::size_t at) { put(*entries[at]); }); });
    queued_.clear();
    if (upload_log_.empty() || known_.size() == known_before_) return;
    try {
        write_file(upload_log_, bytes_of(std::vector(known_.begin(), known_.end())));
    } catch (const CookError&) {
        // Whatever keeps this from being written has also kept entries out of the folder, and has been reported.
        return;
    }
}

}  // namespace kiln::cooker
