#include "cooker/files/read.hpp"

namespace kiln::cooker {

Result<SharedBytes> read_file(const fs::path& path) {
    constexpr int max_tries = 3;
    for (int tries = 0; tries < max_tries; ++tries) {
        const FileStatus before = status_of(path);
        const Result<File> file = File::open(path);
        if (!file) return file.error();
        const std::optional<SharedBytes> bytes = read_part(*file, 0, file->size());
        if (bytes && status_of(path) == before) return *bytes;
    }
    return Error{ErrorCode::io, "the file changed while it was being read"};
}

std::optional<SharedBytes> read_part(const File& file, std::uint64_t offset, std::size_t size) {
    const std::shared_ptr<std::byte[]> bytes(new std::byte[size]);
    const std::span all(bytes.get(), size);
    return file.read(offset, all) ? std::optional(SharedBytes{all, bytes}) : std::nullopt;
}

std::optional<Hash> hash_file(const fs::path& path) {
    const Result<File> file = File::open(path);
    if (!file) return std::nullopt;
    const std::uint64_t size = file->size();
    std::uint64_t done = 0;
    std::array<std::byte, 64 << 10> buffer;
    const Hash hash = hash_parts([&] {
        const std::span part(buffer.data(), std::min<std::uint64_t>(buffer.size(), size - done));
        if (!file->read(done, part)) return ByteSpan();
        done += part.size();
        return ByteSpan(part);
    });
    return done == size ? std::optional(hash) : std::nullopt;
}

}  // namespace kiln::cooker
