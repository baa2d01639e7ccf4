// Reading and writing raw bytes, at addresses that need not be aligned.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>

namespace kiln {

template <class Value>
Value load(const std::byte* at) {
    Value value;
    std::memcpy(&value, at, sizeof value);
    return value;
}

template <class Value>
void store(std::byte* at, const Value& value) {
    std::memcpy(at, &value, sizeof value);
}

/// Fills `elements` with copies of the first, which has `size` bytes.
inline void repeat_first(std::span<std::byte> elements, std::size_t size) {
    for (std::size_t done = size; done < elements.size(); done *= 2)
        std::memcpy(&elements[done], elements.data(), std::min(done, elements.size() - done));
}

/// Bytes, as C libraries take them.
inline const unsigned char* as_uchars(std::span<const std::byte> bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

/// Moves `count` values from the front of `stream` to `values`. False if it is too short.
template <class Value>
bool take(std::span<const std::byte>& stream, Value* values, std::size_t count = 1) {
    if (stream.size() < count * sizeof(Value)) return false;
    std::memcpy(values, stream.data(), count * sizeof(Value));
    stream = stream.subspan(count * sizeof(Value));
    return true;
}

}  // namespace kiln
