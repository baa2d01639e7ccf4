#include "cooker/pack/store/spool.hpp"

namespace kiln::cooker {

bool Spool::take_room(std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    if (size > room_) return false;
    room_ -= size;
    return true;
}

std::uint64_t Spool::extend(std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    if (!temporary_) {
        const fs::path folder = fs::absolute(pack_).parent_path();
        const Result<void> made = make_folders(folder);
        Result<File> file = made ? File::make_temporary(folder) : made.error();
        if (!file) fail({pack_}, "cannot write: {}", file.error().message);
        temporary_ = std::make_shared<const Depot>(Depot{pack_, *std::move(file)});
    }
    return std::exchange(end_, end_ + size);
}

void Spool::put_away(std::span<const SharedParcel> parcels) {
    std::vector<SharedParcel> homeless;
    for (const SharedParcel& parcel : parcels) {
        if (!parcel->depot || depots_ == Depots::copied) homeless.push_back(parcel);
    }
    if (!homeless.empty()) {
        std::uint64_t offset = extend(total_size(homeless));
        if (const Result<void> written = write_parcels(*temporary_->file, offset, homeless); !written)
            fail({pack_}, "cannot write: {}", written.error().message);
        for (const SharedParcel& parcel : homeless) {
            parcel->depot = temporary_;
            parcel->offset = std::exchange(offset, offset + parcel->size);
        }
    }
    for (const SharedParcel& parcel : parcels) parcel->bytes = {};
}

}  // namespace kiln::cooker
