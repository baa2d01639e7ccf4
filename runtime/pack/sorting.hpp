// One sort for all of the runtime. Each use of `std::sort` would add more than a kilobyte of code.
#pragma once

#include <cstdint>
#include <span>
#include <type_traits>

namespace kiln {

using SortKey = std::uint64_t (*)(const void* context, const std::byte* element);
void sort_elements(std::span<std::byte> elements, std::size_t element_size, SortKey key, const void* context);

/// `key` gives a number for an element. Those with equal numbers keep their order.
template <class Container, class Key>
void sort_by(Container& elements, const Key& key) {
    using Element = typename Container::value_type;
    static_assert(std::is_trivially_copyable_v<Element>);
    const SortKey erased = [](const void* context, const std::byte* element) -> std::uint64_t {
        return (*static_cast<const Key*>(context))(*reinterpret_cast<const Element*>(element));
    };
    sort_elements(std::as_writable_bytes(std::span(elements)), sizeof(Element), erased, &key);
}

}  // namespace kiln
