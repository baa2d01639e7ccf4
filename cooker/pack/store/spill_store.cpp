#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

bool SpillStore::try_reserve(std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    if (size > memory_budget_) return false;
    memory_budget_ -= size;
    return true;
}

std::uint64_t SpillStore::extend(std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    if (!temporary_) {
        const fs::path folder = fs::absolute(pack_).parent_path();
        const Result<void> made = make_folders(folder);
        Result<File> file = made ? File::make_temporary(folder) : made.error();
        if (!file) fail({pack_}, "cannot write: {}", file.error().message);
        temporary_ = std::make_shared<const BackingFile>(BackingFile{pack_, *std::move(file)});
    }
    return std::exchange(end_, end_ + size);
}

void SpillStore::spill(std::span<const SharedBuffer> buffers) {
    std::vector<SharedBuffer> unbacked;
    for (const SharedBuffer& buffer : buffers) {
        if (!buffer->backing_file || backing_files_ == BackingFiles::copied) unbacked.push_back(buffer);
    }
    if (!unbacked.empty()) {
        std::uint64_t offset = extend(total_size(unbacked));
        if (const Result<void> written = write_buffers(*temporary_->file, offset, unbacked); !written)
            fail({pack_}, "cannot write: {}", written.error().message);
        for (const SharedBuffer& buffer : unbacked) {
            buffer->backing_file = temporary_;
            buffer->offset = std::exchange(offset, offset + buffer->size);
        }
    }
    for (const SharedBuffer& buffer : buffers) buffer->bytes = {};
}

}  // namespace kiln::cooker
