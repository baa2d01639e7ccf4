#include "cooker/assets/cache/entry.hpp"

#include "runtime/pack/checksum.hpp"

namespace kiln::cooker {
namespace {

struct Label {
    std::uint64_t size;
    std::uint64_t checksum;
};

}  // namespace

Hash seal_of(const Hash& key, ByteSpan head) {
    return Hasher().add(key, head.subspan(offsetof(EntryHeader, head_size))).finish();
}

bool EntryHeader::is_sound(const Hash& wanted) const {
    if (key != wanted || size > max_entry_size) return false;
    if (head_size > size || head_size < sizeof(EntryHeader)) return false;
    return parcel_count <= (head_size - sizeof(EntryHeader)) / sizeof(Label);
}

ByteSpan Entry::records() const {
    return head.span.subspan(sizeof(EntryHeader) + parcels.size() * sizeof(Label));
}

void Entry::place_in(const fs::path& path) const {
    if (parcels.empty()) return;
    const auto depot = std::make_shared<const Depot>(Depot{path});
    std::uint64_t offset = head.span.size();
    for (const SharedParcel& parcel : parcels) {
        parcel->depot = depot;
        parcel->offset = std::exchange(offset, offset + parcel->size);
    }
}

Entry make_entry(const Hash& key, ByteSpan records, std::vector<SharedParcel> parcels) {
    Bytes head(sizeof(EntryHeader));
    for (const SharedParcel& parcel : parcels) append_value(head, Label{parcel->size, parcel->checksum});
    append(head, records);
    EntryHeader header{key, {}, head.size(), parcels.size(), head.size() + total_size(parcels)};
    store(head.data(), header);
    header.seal = seal_of(key, head);
    store(head.data(), header);
    return {SharedBytes::take(std::move(head)), std::move(parcels)};
}

std::optional<Entry> parse_entry(const Hash& key, const SharedBytes& bytes) {
    if (bytes.span.size() < sizeof(EntryHeader)) return std::nullopt;
    const auto header = load<EntryHeader>(bytes.span.data());
    const bool is_whole = bytes.span.size() == header.size;
    if (!header.is_sound(key) || (!is_whole && bytes.span.size() != header.head_size)) return std::nullopt;
    const ByteSpan head = bytes.span.first(header.head_size);
    if (seal_of(key, head) != header.seal) return std::nullopt;

    Entry entry{SharedBytes::take(to_bytes(head))};
    std::uint64_t offset = head.size();
    for (std::size_t at = 0; at < header.parcel_count; ++at) {
        const auto label = load<Label>(&head[sizeof(EntryHeader) + at * sizeof(Label)]);
        if (label.size > std::min<std::uint64_t>(header.size - offset, UINT32_MAX)) return std::nullopt;
        Parcel parcel{static_cast<std::uint32_t>(label.size), label.checksum};
        if (is_whole) parcel.bytes = bytes.part(offset, label.size);
        if (is_whole && checksum(parcel.bytes.span.data(), label.size) != label.checksum) return std::nullopt;
        entry.parcels.push_back(std::make_shared<Parcel>(std::move(parcel)));
        offset += label.size;
    }
    return offset == header.size ? std::optional(std::move(entry)) : std::nullopt;
}

std::string entry_name(const Hash& key) {
    return fmt::format("{:016x}{:016x}{}", key[0], key[1], entry_extension);
}

}  // namespace kiln::cooker
