// Runs of bytes: building, sharing and hashing them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "formats/unaligned.hpp"

namespace kiln::cooker {

using Bytes = std::vector<std::byte>;
using ByteSpan = std::span<const std::byte>;

/// Bytes that stay valid while any copy of this lives.
struct SharedBytes {
    ByteSpan span;
    std::shared_ptr<const void> owner;

    template <class Container>
    static SharedBytes take(Container contents) {
        auto held = std::make_shared<const Container>(std::move(contents));
        return {std::as_bytes(std::span(*held)), held};
    }

    [[nodiscard]] SharedBytes part(std::size_t offset, std::size_t size) const {
        return {span.subspan(offset, size), owner};
    }
};

inline ByteSpan bytes_of(const auto& contiguous) {
    return std::as_bytes(std::span(contiguous));
}

inline std::string_view as_text(ByteSpan bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// The integer that up to eight bytes hold.
inline std::uint64_t unsigned_from(std::string_view bytes, bool is_big_endian) {
    std::uint64_t value = 0;
    for (std::size_t at = 0; at < bytes.size(); ++at)
        value = value << 8 | static_cast<unsigned char>(bytes[is_big_endian ? at : bytes.size() - 1 - at]);
    return value;
}

inline Bytes to_bytes(const auto& contiguous) {
    const ByteSpan bytes = bytes_of(contiguous);
    return {bytes.begin(), bytes.end()};
}

inline void append(Bytes& to, ByteSpan more) {
    const std::size_t size = to.size();
    to.resize(size + more.size());
    if (!more.empty()) std::memcpy(to.data() + size, more.data(), more.size());
}

template <class Value>
    requires std::is_trivially_copyable_v<Value>
void append_value(Bytes& to, const Value& value) {
    append(to, std::as_bytes(std::span(&value, 1)));
}

/// The size of a container that the limits keep below 2^32.
std::uint32_t count_of(const auto& container) {
    return static_cast<std::uint32_t>(std::size(container));
}

/// 128-bit XXH3: wide enough for equal hashes to stand for equal data.
using Hash = std::array<std::uint64_t, 2>;

Hash hash_bytes(ByteSpan bytes);

/// The same as `hash_bytes` of all that `next` returns before its first empty part.
Hash hash_parts(const std::function<ByteSpan()>& next);

/// Hashes a sequence of values, keeping them apart: ("ab", "c") and ("a", "bc") differ.
class Hasher {
public:
    template <class... Values>
    Hasher& add(const Values&... values) {
        (add_one(values), ...);
        return *this;
    }

    [[nodiscard]] Hash finish() const { return hash_bytes(state_); }

private:
    template <class Value>
    void add_one(const Value& value) {
        if constexpr (requires { std::span(value); }) {
            static_assert(std::is_trivially_copyable_v<typename Value::value_type>);
            append_value(state_, hash_bytes(bytes_of(value)));
        } else {
            static_assert(std::is_scalar_v<Value> || std::has_unique_object_representations_v<Value>);
            append_value(state_, value);
        }
    }

    Bytes state_;
};

}  // namespace kiln::cooker
