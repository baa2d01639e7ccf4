#include "cooker/assets/cache/remote.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/output.hpp"
#include "cooker/files/read.hpp"

namespace kiln::cooker {
namespace {

constexpr int status_ok = 200;
constexpr int status_bad_request = 400;
constexpr int status_forbidden = 403;
constexpr int status_not_found = 404;
constexpr int status_conflict = 409;
constexpr int status_precondition_failed = 412;
constexpr int status_too_large = 413;

constexpr std::string_view redirect_fault = "it redirects to a page that is no entry, perhaps to log in";

/// A larger upload log starts afresh, which costs some needless uploads.
constexpr std::size_t max_upload_log_size = std::size_t{8} << 20;

/// A query stays at the end. Bazel's action cache, `ac`, takes only names of 64 digits.
std::string url_of(std::string_view base, const Hash& key) {
    std::string_view path = base.substr(0, base.find('?'));
    const std::string_view query = base.substr(path.size());
    if (path.ends_with('/')) path.remove_suffix(1);
    const std::string name =
        path.ends_with("/ac") ? fmt::format("{0:016x}{1:016x}{0:016x}{1:016x}", key[0], key[1]) : entry_name(key);
    return fmt::format("{}/{}{}", path, name, query);
}

std::string hint_for(int status) {
    return status == status_bad_request
               ? "; bazel-remote needs a URL that ends in /ac, and --disable_http_ac_validation"
               : "";
}

/// Takes a body apart as it arrives, and refuses it as soon as it cannot be the entry that was asked for.
class Download {
public:
    Download(const Hash& key, SpillStore& spill_store) : key_(key), spill_store_(spill_store) {}

    std::uint64_t size = 0;
    bool is_refused = false;
    std::string failure;  ///< Of the spill store, whose exception must not pass through libcurl.

    void restart() {
        size = filled_count_ = 0;
        pending_.clear();
        entry_.reset();
    }

    bool take(ByteSpan part) {
        size += part.size();
        try {
            while (!part.empty() && !is_refused) part = fill(part);
        } catch (const std::exception&) {
            failure = current_errors({}).front().message;
            is_refused = true;
        }
        return !is_refused;
    }

    /// Empty unless it has arrived whole.
    std::optional<Entry> finish() {
        return !is_refused && entry_ && size == entry_->header().size ? std::move(entry_) : std::nullopt;
    }

private:
    /// The buffers of a larger entry go to disk as they arrive.
    static constexpr std::uint64_t max_size_in_memory = std::uint64_t{64} << 20;

    /// The header, the whole of the metadata, or the next buffer. Zero after the last.
    [[nodiscard]] std::uint64_t wanted_size() const {
        if (entry_) return filled_count_ < entry_->buffers.size() ? entry_->buffers[filled_count_]->size : 0;
        return pending_.size() < sizeof(EntryHeader) ? sizeof(EntryHeader)
                                                     : load<EntryHeader>(pending_.data()).metadata_size;
    }

    /// Returns what is left of `part`.
    ByteSpan fill(ByteSpan part) {
        const std::size_t count = std::min<std::uint64_t>(part.size(), wanted_size() - pending_.size());
        pending_.insert(pending_.end(), part.begin(), part.begin() + static_cast<std::ptrdiff_t>(count));
        is_refused = count == 0;
        if (!entry_ && pending_.size() >= sizeof(EntryHeader)) accept_metadata();
        while (!is_refused && entry_ && filled_count_ < entry_->buffers.size() && pending_.size() == wanted_size())
            accept_buffer();
        return part.subspan(count);
    }

    void accept_metadata() {
        is_refused = !load<EntryHeader>(pending_.data()).is_valid(key_);
        if (is_refused || pending_.size() < wanted_size()) return;
        entry_ = parse_entry(key_, SharedBytes::take(std::exchange(pending_, {})));
        is_refused = !entry_;
    }

    void accept_buffer() {
        const SharedBuffer& buffer = entry_->buffers[filled_count_++];
        pending_.shrink_to_fit();
        const SharedBuffer arrived = make_buffer(SharedBytes::take(std::exchange(pending_, {})));
        is_refused = arrived->checksum != buffer->checksum;
        *buffer = *arrived;
        if (entry_->header().size > max_size_in_memory) spill_store_.spill({&buffer, 1});
    }

    const Hash& key_;
    SpillStore& spill_store_;
    Bytes pending_;
    std::optional<Entry> entry_;
    std::size_t filled_count_ = 0;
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

RemoteCache::RemoteCache(RemoteOptions options, const fs::path& local, SpillStore& spill_store, Warnings& warnings)
    : options_(std::move(options)), spill_store_(spill_store), server_(options_, warnings) {
    if (local.empty() || options_.is_read_only) return;
    upload_log_ = local / fmt::format("sent-to-{:016x}", hash_bytes(bytes_of(options_.url))[0]);
    const Result<SharedBytes> hashes = read_file(upload_log_);
    if (!hashes || hashes->span.size() > max_upload_log_size) return;
    for (std::size_t at = 0; at + sizeof(Hash) <= hashes->span.size(); at += sizeof(Hash))
        known_.insert(load<Hash>(&hashes->span[at]));
    known_before_ = known_.size();
}

std::optional<Entry> RemoteCache::get(const Hash& key) {
    const LatencyBudget::Clock::time_point start = LatencyBudget::Clock::now();
    Download download(key, spill_store_);
    const std::optional<HttpResponse> response =
        server_.perform({.url = url_of(options_.url, key), .receive = std::bind_front(&Download::take, &download)},
                        download.size, [&] { download.restart(); });
    if (!download.failure.empty()) {
        server_.give_up(download.failure);
        return std::nullopt;
    }
    if (!response) return std::nullopt;
    const int status = response->status;
    // That is how S3 tells of a missing entry to one who may not list the bucket.
    (status == status_forbidden ? has_been_denied_ : has_been_admitted_) = true;
    if (status == status_not_found || status == status_forbidden) return std::nullopt;
    if (status != status_ok && !download.is_refused) {
        server_.give_up(status == 0 ? response->fault
                                    : fmt::format("it answered with status {}{}", status, hint_for(status)));
        return std::nullopt;
    }

    std::optional<Entry> entry = download.finish();
    if (!entry) {
        if (response->was_redirected) server_.give_up(redirect_fault);
        server_.note_once("gave a damaged entry, or one that was not asked for; that asset was cooked here");
        server_.count_as_wasted(start);
        return std::nullopt;
    }
    const std::lock_guard lock(mutex_);
    known_.insert(entry->header().header_hash);
    return entry;
}

void RemoteCache::queue_upload(const Entry& entry, bool is_new) {
    if (options_.is_read_only || server_.is_given_up()) return;
    const std::lock_guard lock(mutex_);
    if (is_new || !known_.contains(entry.header().header_hash)) queued_[entry.header().key] = entry;
}

// A login page answers anything with 200. nginx answers 409 if a folder is missing, and a store that is written once if
// it has the entry. Only reading the entry back tells these apart.
bool RemoteCache::confirm_upload(const EntryHeader& header, const HttpResponse& response) {
    const bool is_stored = response.status / 100 == status_ok / 100;
    const bool is_conflict = response.status == status_conflict || response.status == status_precondition_failed;
    if (is_stored && (!response.was_redirected || get(header.key))) return true;
    if (is_conflict && (is_write_once_ || get(header.key))) {
        is_write_once_ = true;
        return true;
    }
    server_.give_up(is_stored ? std::string(redirect_fault)
                              : fmt::format("it refused to store an entry, with status {}{}", response.status,
                                            hint_for(response.status)));
    return false;
}

void RemoteCache::put(const Entry& entry) {
    const EntryHeader header = entry.header();
    Upload upload(entry);
    const std::optional<HttpResponse> response = server_.perform(
        {.url = url_of(options_.url, header.key), .size = header.size, .send = std::bind_front(&Upload::read, &upload)},
        upload.furthest, [] {});
    if (!response || upload.is_lost) return;
    if (response->status == 0) return server_.give_up(response->fault);
    if (response->status == status_too_large)
        return server_.note_once("refused an entry as too large; raise the server's limit");
    if (!confirm_upload(header, *response)) return;
    has_been_admitted_ = true;
    const std::lock_guard lock(mutex_);
    known_.insert(header.header_hash);
}

void RemoteCache::send_all() {
    std::vector<const Entry*> entries;
    for (const auto& [key, entry] : queued_) entries.push_back(&entry);
    if (!entries.empty())
        with_threads(connections, [&] { parallel_for(entries.size(), [&](std::size_t at) { put(*entries[at]); }); });
    queued_.clear();
    if (has_been_denied_ && !has_been_admitted_)
        server_.note_once(
            "answered every request with status 403; it lacks all that was asked for, or wants another token");
    if (upload_log_.empty() || known_.size() == known_before_) return;
    try {
        write_file(upload_log_, bytes_of(std::vector(known_.begin(), known_.end())));
    } catch (const CookError&) {
        // Whatever keeps this from being written has also kept entries out of the folder, and has been reported.
        return;
    }
}

}  // namespace kiln::cooker
