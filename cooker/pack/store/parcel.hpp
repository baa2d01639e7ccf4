// Finished bytes that wait for their place in a pack, in memory or in a file.
#pragma once

#include "cooker/base/diagnostics.hpp"
#include "cooker/files/file_system.hpp"

namespace kiln::cooker {

/// A file that holds parcels.
struct Depot {
    fs::path path;

    /// Of a temporary file. The others are too many to keep open, and so may change before they are read again.
    std::optional<File> file;
};

struct Parcel {
    std::uint32_t size = 0;
    std::uint64_t checksum = 0;  ///< As a chunk's.
    SharedBytes bytes;           ///< Empty if they are only in the depot.
    std::shared_ptr<const Depot> depot;
    std::uint64_t offset = 0;

    [[nodiscard]] bool is_in_memory() const { return bytes.span.size() == size; }
};

/// All holders see a parcel move. That happens before a second thread has it.
using SharedParcel = std::shared_ptr<Parcel>;

SharedParcel make_parcel(SharedBytes bytes);

/// A depot no longer has what it had.
class LostParcel : public CookError {
public:
    explicit LostParcel(const fs::path& depot)
        : CookError({{Severity::error, {depot}, "the file is damaged, or changed while it was being read"}}) {}
};

/// Reads and checks parcels, and keeps the last depot open. For one thread.
class ParcelReader {
public:
    /// Both throw `LostParcel`.
    void copy(const Parcel& parcel, std::byte* out);
    SharedBytes fetch(const Parcel& parcel);

private:
    const File& file_of(const std::shared_ptr<const Depot>& depot);

    std::shared_ptr<const Depot> open_depot_;
    std::optional<File> open_file_;
};

/// Writes parcels one after the other from `offset`, on several threads, and holds only a few megabytes of them at a
/// time.
Result<void> write_parcels(const File& file, std::uint64_t offset, std::span<const SharedParcel> parcels);

/// The same for a whole file, which starts with `metadata`.
Result<void> write_parcels(const File& file, ByteSpan metadata, std::span<const SharedParcel> parcels);

std::uint64_t total_size(std::span<const SharedParcel> parcels);

}  // namespace kiln::cooker
