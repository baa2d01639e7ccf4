// Finished bytes that wait for their place in a pack, in memory or in a file.
#pragma once

#include "cooker/base/diagnostics.hpp"
#include "cooker/files/file_system.hpp"

namespace kiln::cooker {

/// A file that holds buffers.
struct BackingFile {
    fs::path path;

    /// Of a temporary file. The others are too many to keep open, and so may change before they are read again.
    std::optional<File> file;
};

struct EncodedBuffer {
    std::uint32_t size = 0;
    std::uint64_t checksum = 0;  ///< As a chunk's.
    SharedBytes bytes;           ///< Empty if they are only in the backing file.
    std::shared_ptr<const BackingFile> backing_file;
    std::uint64_t offset = 0;

    [[nodiscard]] bool is_in_memory() const { return bytes.span.size() == size; }
};

/// All holders see a buffer move. That happens before a second thread has it.
using SharedBuffer = std::shared_ptr<EncodedBuffer>;

SharedBuffer make_buffer(SharedBytes bytes);

/// A backing file no longer has what it had.
class BackingFileError : public CookError {
public:
    explicit BackingFileError(const fs::path& backing_file)
        : CookError({{Severity::error, {backing_file}, "the file is damaged, or changed while it was being read"}}) {}
};

/// Reads and checks buffers, and keeps the last backing file open. For one thread.
class BufferReader {
public:
    /// Both throw `BackingFileError`.
    void copy(const EncodedBuffer& buffer, std::byte* out);
    SharedBytes fetch(const EncodedBuffer& buffer);

private:
    const File& file_of(const std::shared_ptr<const BackingFile>& backing_file);

    std::shared_ptr<const BackingFile> open_backing_file_;
    std::optional<File> open_file_;
};

/// Writes buffers one after the other from `offset`, on several threads, and holds only a few megabytes of them at a
/// time.
Result<void> write_buffers(const File& file, std::uint64_t offset, std::span<const SharedBuffer> buffers);

/// The same for a whole file, which starts with `metadata`.
Result<void> write_buffers(const File& file, ByteSpan metadata, std::span<const SharedBuffer> buffers);

std::uint64_t total_size(std::span<const SharedBuffer> buffers);

}  // namespace kiln::cooker
