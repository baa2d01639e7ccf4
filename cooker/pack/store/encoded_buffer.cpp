#include "cooker/pack/store/encoded_buffer.hpp"

#include <atomic>

#include "cooker/base/threads/parallel.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln::cooker {
namespace {

/// With writes as large as this, the page cache holds a file in large pages, which are quicker to map.
constexpr std::uint64_t batch_size = std::uint64_t{4} << 20;

struct Batch {
    std::span<const SharedBuffer> buffers;
    std::uint64_t offset;
};

std::vector<Batch> split_into_batches(std::span<const SharedBuffer> buffers, std::uint64_t offset) {
    std::vector<Batch> batches;
    while (!buffers.empty()) {
        std::size_t count = 0;
        const std::uint64_t start = offset;
        while (count < buffers.size() && offset - start < batch_size) offset += buffers[count++]->size;
        batches.push_back({buffers.first(count), start});
        buffers = buffers.subspan(count);
    }
    return batches;
}

Result<void> write_batch(const File& file, const Batch& batch) {
    const std::unique_ptr<std::byte[]> bytes(new std::byte[total_size(batch.buffers)]);
    BufferReader reader;
    std::size_t size = 0;
    for (const SharedBuffer& buffer : batch.buffers) {
        reader.copy(*buffer, bytes.get() + size);
        size += buffer->size;
    }
    return file.write(batch.offset, {bytes.get(), size});
}

}  // namespace

SharedBuffer make_buffer(SharedBytes bytes) {
    const ByteSpan all = bytes.span;
    return std::make_shared<EncodedBuffer>(
        EncodedBuffer{count_of(all), checksum(all.data(), all.size()), std::move(bytes)});
}

const File& BufferReader::file_of(const std::shared_ptr<const BackingFile>& backing_file) {
    if (backing_file->file) return *backing_file->file;
    if (backing_file != open_backing_file_) {
        Result<File> file = File::open(backing_file->path);
        if (!file) throw BackingFileError(backing_file->path);
        open_file_ = *std::move(file);
        open_backing_file_ = backing_file;
    }
    return *open_file_;
}

void BufferReader::copy(const EncodedBuffer& buffer, std::byte* out) {
    if (buffer.is_in_memory()) {
        std::copy(buffer.bytes.span.begin(), buffer.bytes.span.end(), out);
        return;
    }
    const bool was_read = file_of(buffer.backing_file).read(buffer.offset, {out, buffer.size});
    if (!was_read || checksum(out, buffer.size) != buffer.checksum) throw BackingFileError(buffer.backing_file->path);
}

SharedBytes BufferReader::fetch(const EncodedBuffer& buffer) {
    if (buffer.is_in_memory()) return buffer.bytes;
    Bytes bytes(buffer.size);
    copy(buffer, bytes.data());
    return SharedBytes::take(std::move(bytes));
}

Result<void> write_buffers(const File& file, std::uint64_t offset, std::span<const SharedBuffer> buffers) {
    const std::vector<Batch> batches = split_into_batches(buffers, offset);
    std::atomic<std::size_t> next = 0;
    try {
        parallel_for(std::min(batches.size(), max_file_threads), [&](std::size_t) {
            for (std::size_t at = next++; at < batches.size(); at = next++) {
                if (const Result<void> written = write_batch(file, batches[at]); !written) throw written.error();
            }
        });
    } catch (const Error& error) {
        return error;
    }
    return {};
}

Result<void> write_buffers(const File& file, ByteSpan metadata, std::span<const SharedBuffer> buffers) {
    const Result<void> started = file.write(0, metadata);
    return started ? write_buffers(file, metadata.size(), buffers) : started;
}

std::uint64_t total_size(std::span<const SharedBuffer> buffers) {
    std::uint64_t size = 0;
    for (const SharedBuffer& buffer : buffers) size += buffer->size;
    return size;
}

}  // namespace kiln::cooker
