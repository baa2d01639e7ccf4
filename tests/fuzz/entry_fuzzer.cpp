// The input is a cache entry, and is sealed again so that the parser gets past that. What it accepts must be an entry
// that would be written with those same bytes.
#include <cstdlib>

#include "cooker/assets/cache/entry.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln;
    using namespace kiln::cooker;
    if (size < sizeof(EntryHeader)) return 0;
    Bytes bytes(data, data + size);
    auto header = load<EntryHeader>(data);
    if (header.is_valid(header.key) && header.metadata_size <= size)
        header.header_hash = header_hash_of(header.key, {data, header.metadata_size});
    store(bytes.data(), header);

    const std::optional<Entry> entry = parse_entry(header.key, SharedBytes::take(bytes));
    if (!entry) return 0;
    const Entry again = make_entry(header.key, entry->records(), entry->buffers);
    if (!as_text(bytes).starts_with(as_text(again.metadata.span))) std::abort();
    return 0;
}
