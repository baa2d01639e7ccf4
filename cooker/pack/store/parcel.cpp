#include "cooker/pack/store/parcel.hpp"

#include <atomic>

#include "cooker/base/parallel.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln::cooker {
namespace {

/// With writes as large as this, the page cache holds a file in large pages, which are quicker to map.
constexpr std::uint64_t batch_size = std::uint64_t{4} << 20;

struct Batch {
    std::span<const SharedParcel> parcels;
    std::uint64_t offset;
};

std::vector<Batch> cut_into_batches(std::span<const SharedParcel> parcels, std::uint64_t offset) {
    std::vector<Batch> batches;
    while (!parcels.empty()) {
        std::size_t count = 0;
        const std::uint64_t start = offset;
        while (count < parcels.size() && offset - start < batch_size) offset += parcels[count++]->size;
        batches.push_back({parcels.first(count), start});
        parcels = parcels.subspan(count);
    }
    return batches;
}

Result<void> write_batch(const File& file, const Batch& batch) {
    const std::unique_ptr<std::byte[]> bytes(new std::byte[total_size(batch.parcels)]);
    ParcelReader reader;
    std::size_t size = 0;
    for (const SharedParcel& parcel : batch.parcels) {
        reader.copy(*parcel, bytes.get() + size);
        size += parcel->size;
    }
    return file.write(batch.offset, {bytes.get(), size});
}

}  // namespace

SharedParcel make_parcel(SharedBytes bytes) {
    const ByteSpan all = bytes.span;
    return std::make_shared<Parcel>(Parcel{count_of(all), checksum(all.data(), all.size()), std::move(bytes)});
}

const File& ParcelReader::file_of(const std::shared_ptr<const Depot>& depot) {
    if (depot->file) return *depot->file;
    if (depot != open_depot_) {
        Result<File> file = File::open(depot->path);
        if (!file) throw LostParcel(depot->path);
        open_file_ = *std::move(file);
        open_depot_ = depot;
    }
    return *open_file_;
}

void ParcelReader::copy(const Parcel& parcel, std::byte* out) {
    if (parcel.is_in_memory()) {
        std::copy(parcel.bytes.span.begin(), parcel.bytes.span.end(), out);
        return;
    }
    const bool was_read = file_of(parcel.depot).read(parcel.offset, {out, parcel.size});
    if (!was_read || checksum(out, parcel.size) != parcel.checksum) throw LostParcel(parcel.depot->path);
}

SharedBytes ParcelReader::fetch(const Parcel& parcel) {
    if (parcel.is_in_memory()) return parcel.bytes;
    Bytes bytes(parcel.size);
    copy(parcel, bytes.data());
    return SharedBytes::take(std::move(bytes));
}

Result<void> write_parcels(const File& file, std::uint64_t offset, std::span<const SharedParcel> parcels) {
    const std::vector<Batch> batches = cut_into_batches(parcels, offset);
    std::atomic<std::size_t> next = 0;
    try {
        parallel_for(std::min(batches.size(), most_file_threads), [&](std::size_t) {
            for (std::size_t at = next++; at < batches.size(); at = next++) {
                if (const Result<void> written = write_batch(file, batches[at]); !written) throw written.error();
            }
        });
    } catch (const Error& error) {
        return error;
    }
    return {};
}

Result<void> write_parcels(const File& file, ByteSpan metadata, std::span<const SharedParcel> parcels) {
    const Result<void> started = file.write(0, metadata);
    return started ? write_parcels(file, metadata.size(), parcels) : started;
}

std::uint64_t total_size(std::span<const SharedParcel> parcels) {
    std::uint64_t size = 0;
    for (const SharedParcel& parcel : parcels) size += parcel->size;
    return size;
}

}  // namespace kiln::cooker
