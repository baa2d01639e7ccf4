#pragma once

#include <mutex>

#include "cooker/pack/store/parcel.hpp"

namespace kiln::cooker {

/// Decides where finished parcels wait, so that memory follows the largest asset and not the pack. The first few
/// megabytes stay in memory. The rest stay in the depots that they have, or go to a temporary file. Thread-safe.
class Spool {
public:
    enum class Depots : bool { trusted, copied };

    static constexpr std::uint64_t usual_room = std::uint64_t{24} << 20;

    /// Keeps everything in memory.
    Spool() = default;

    /// The temporary file lies beside `pack`, since the system's folder for such files is often in memory.
    explicit Spool(fs::path pack, Depots depots = Depots::trusted, std::uint64_t room = usual_room)
        : pack_(std::move(pack)), depots_(depots), room_(room) {}

    /// Whether `size` more bytes may stay in memory. If so, they count from now on.
    bool take_room(std::uint64_t size);

    /// Moves parcels out of memory. Throws `LostParcel` if one has to be copied and is gone.
    void put_away(std::span<const SharedParcel> parcels);

    /// One or the other.
    void keep(std::span<const SharedParcel> parcels) {
        if (!take_room(total_size(parcels))) put_away(parcels);
    }

private:
    /// Returns the offset of that many new bytes in the temporary file.
    std::uint64_t extend(std::uint64_t size);

    fs::path pack_;
    Depots depots_ = Depots::trusted;
    std::mutex mutex_;
    std::uint64_t room_ = UINT64_MAX;
    std::shared_ptr<const Depot> temporary_;
    std::uint64_t end_ = 0;
};

}  // namespace kiln::cooker
