#include "runtime/c/handles.hpp"

#include <algorithm>
#include <cstring>

#include "formats/unaligned.hpp"

namespace kiln::c {

KilnResult result_of(ErrorCode code, std::string_view message) {
    static_assert(static_cast<int>(ErrorCode::cancelled) + 1 == KILN_ERROR_CANCELLED);
    KilnResult result{static_cast<std::uint32_t>(code) + 1};
    const auto is_inside_letter = [&] { return !message.empty() && (message[0] & 0xC0) == 0x80; };
    while (message.size() >= sizeof result.message || is_inside_letter()) message.remove_prefix(1);
    std::copy(message.begin(), message.end(), result.message);
    return result;
}

KilnResult result_of(const Error& error) {
    return result_of(error.code, error.message);
}

KilnResult read_options(const void* given, std::span<std::byte> options, std::size_t first_size) {
    if (given == nullptr) return {};
    const auto* const bytes = static_cast<const std::byte*>(given);
    const auto size = load<std::size_t>(bytes);
    if (size < first_size) return result_of(ErrorCode::invalid_argument, "set the options' size to their sizeof");
    for (std::size_t at = options.size(); at < size; ++at) {
        if (bytes[at] != std::byte{0}) return result_of(ErrorCode::unsupported, newer_options);
    }
    std::memcpy(options.data(), bytes, std::min(size, options.size()));
    return {};
}

}  // namespace kiln::c
