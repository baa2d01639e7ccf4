#pragma once

#include <mutex>

#include "cooker/pack/store/encoded_buffer.hpp"

namespace kiln::cooker {

/// Decides where finished buffers wait, so that memory follows the largest asset and not the pack. The first few
/// megabytes stay in memory. The rest stay in the backing files that they have, or go to a temporary file. Thread-safe.
class SpillStore {
public:
    enum class BackingFiles : bool { trusted, copied };

    static constexpr std::uint64_t default_memory_budget = std::uint64_t{24} << 20;

    /// Keeps everything in memory.
    SpillStore() = default;

    /// The temporary file lies beside `pack`, since the system's folder for such files is often in memory.
    explicit SpillStore(fs::path pack, BackingFiles backing_files = BackingFiles::trusted,
                        std::uint64_t memory_budget = default_memory_budget)
        : pack_(std::move(pack)), backing_files_(backing_files), memory_budget_(memory_budget) {}

    /// Whether `size` more bytes may stay in memory. If so, they count from now on.
    bool try_reserve(std::uint64_t size);

    /// Moves buffers out of memory. Throws `BackingFileError` if one has to be copied and is gone.
    void spill(std::span<const SharedBuffer> buffers);

    /// One or the other.
    void keep_or_spill(std::span<const SharedBuffer> buffers) {
        if (!try_reserve(total_size(buffers))) spill(buffers);
    }

private:
    /// Returns the offset of that many new bytes in the temporary file.
    std::uint64_t extend(std::uint64_t size);

    fs::path pack_;
    BackingFiles backing_files_ = BackingFiles::trusted;
    std::mutex mutex_;
    std::uint64_t memory_budget_ = UINT64_MAX;
    std::shared_ptr<const BackingFile> temporary_;
    std::uint64_t end_ = 0;
};

}  // namespace kiln::cooker
