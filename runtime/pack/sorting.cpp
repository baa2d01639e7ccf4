#include "runtime/pack/sorting.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

namespace kiln {

void sort_elements(std::span<std::byte> elements, std::size_t element_size, SortKey key, const void* context) {
    struct Entry {
        std::uint64_t key;
        std::size_t offset;

        bool operator<(const Entry& other) const { return key != other.key ? key < other.key : offset < other.offset; }
    };
    std::vector<Entry> entries(elements.size() / element_size);
    for (std::size_t at = 0; at < entries.size(); ++at)
        entries[at] = {key(context, &elements[at * element_size]), at * element_size};
    if (std::is_sorted(entries.begin(), entries.end())) return;

    std::sort(entries.begin(), entries.end());
    const std::vector<std::byte> unsorted(elements.begin(), elements.end());
    for (std::size_t at = 0; at < entries.size(); ++at)
        std::memcpy(&elements[at * element_size], &unsorted[entries[at].offset], element_size);
}

}  // namespace kiln
