#include "cooker/assets/file_asset.hpp"

#include "cooker/pack/compress/compress.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t file_batch_size = 32 * max_chunk_size;

RawStreams padded_streams(Bytes bytes) {
    bytes.resize(align_up(bytes.size(), file_stride));
    return {.bytes = {SharedBytes::take(std::move(bytes))}};
}

/// Calls `use` for each part of the file in turn, and returns its size.
std::uint64_t read_in_batches(const SourceFile& source, const std::function<void(const Bytes&, bool is_whole)>& use) {
    const Result<File> file = File::open(source.path);
    if (!file) fail({source.path}, "cannot read: {}", file.error().message);
    const std::uint64_t size = file->size();
    std::uint64_t done = 0;
    Bytes batch;
    const Hash hash = hash_parts([&] {
        batch.resize(std::min<std::uint64_t>(size - done, file_batch_size));
        if (batch.empty() || !file->read(done, batch)) return ByteSpan();
        done += batch.size();
        use(batch, batch.size() == size);
        return ByteSpan(batch);
    });
    if (done != size || hash != source.hash)
        fail({source.path}, "the file changed while it was being read; cook again");
    return size;
}

}  // namespace

Bundle cook_file(const SourceFile& file, const FileContext& context) {
    std::optional<BlobGroup> shareable;
    EncodedChunks chunks;
    const std::uint64_t size = read_in_batches(file, [&](const Bytes& batch, bool is_whole) {
        if (is_whole && context.may_share_chunks) {
            shareable = make_group(file_buffer, padded_streams(batch));
            return;
        }
        BlobGroup part{.types = {file_buffer}, .contents = padded_streams(batch)};
        part.contents = encode_chunks(part, context.compression);
        if (!is_whole) context.spill_store.spill(part.buffers());
        add_rows(chunks, std::get<EncodedChunks>(part.contents));
    });

    Bundle bundle;
    FileRecord record{bundle.add_text(context.name), size};
    if (shareable) {
        record.blob = bundle.add_group(*std::move(shareable));
    } else if (size != 0) {
        const Hash id = Hasher().add(file.hash, context.compression).finish();
        record.blob = bundle.add_group({id, {file_buffer}, {{.size = align_up(size, file_stride)}}, std::move(chunks)});
    }
    bundle.add_asset(context.name, AssetKind::file, add_row(bundle.tables.files, record), size);
    return bundle;
}

}  // namespace kiln::cooker
