#include <cmath>

#include "cooker/base/from_chars.hpp"
#include "cooker/base/inflate.hpp"
#include "cooker/import/fbx/tree/tree.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::fbx {
namespace {

/// What does not fit becomes NaN, or the lowest integer.
template <class Number, class Stored>
Number narrow(Stored value) {
    using Limits = std::numeric_limits<Number>;
    if constexpr (std::is_floating_point_v<Stored> && !std::is_same_v<Number, Stored>) {
        if (!(std::abs(double{value}) < static_cast<double>(Limits::max())))
            return Limits::has_quiet_NaN ? Limits::quiet_NaN() : Limits::min();
    }
    return static_cast<Number>(value);
}

template <class Number, class Stored>
std::optional<std::vector<Number>> decode_binary(const Array& array) {
    const std::size_t size = std::size_t{array.count} * sizeof(Stored);
    const bool needs_copy = array.is_deflated || array.is_big_endian;
    const auto copy = std::make_unique_for_overwrite<std::byte[]>(needs_copy ? size : 0);
    if (array.is_deflated && size != 0 && inflate(bytes_of(array.data), {copy.get(), size}) != size)
        return std::nullopt;
    if (needs_copy && !array.is_deflated) std::copy_n(bytes_of(array.data).data(), size, copy.get());
    for (std::size_t at = 0; array.is_big_endian && at < size; at += sizeof(Stored))
        std::reverse(&copy[at], &copy[at] + sizeof(Stored));

    const std::byte* const bytes = needs_copy ? copy.get() : bytes_of(array.data).data();
    std::vector<Number> numbers(array.count);
    for (std::size_t at = 0; at < numbers.size(); ++at)
        numbers[at] = narrow<Number>(load<Stored>(bytes + at * sizeof(Stored)));
    return numbers;
}

constexpr bool is_separator(char letter) {
    return letter == ',' || letter == ';' || is_space(letter);
}

/// Removes a number from the front of `text`.
template <class Number>
std::optional<Number> take_number(std::string_view& text) {
    const char* const limit = text.data() + text.size();
    std::conditional_t<std::is_integral_v<Number>, std::int64_t, double> plain = 0;
    if (const auto [end, error] = from_chars(text.data(), limit, plain);
        error == std::errc() && (end == limit || is_separator(*end))) {
        text = {end, limit};
        return narrow<Number>(plain);
    }
    std::string_view word(text.begin(), std::ranges::find_if(text, is_separator));
    text.remove_prefix(word.size());
    const std::optional<obj::Number> rare = obj::take_number(word);
    return rare ? std::optional(narrow<Number>(rare->value)) : std::nullopt;
}

template <class Number>
std::optional<std::vector<Number>> decode_text(const Array& array) {
    std::vector<Number> numbers;
    numbers.reserve(array.count);
    for (std::string_view text = array.data; !text.empty();) {
        if (is_separator(text[0])) {
            text.remove_prefix(text[0] == ';' ? std::min(text.find('\n'), text.size()) : 1);
        } else if (const std::optional<Number> number = take_number<Number>(text)) {
            numbers.push_back(*number);
        } else {
            return std::nullopt;
        }
    }
    return numbers;
}

}  // namespace

template <class Number>
std::optional<std::vector<Number>> decode(const Array& array) {
    switch (array.type) {
        case 0: return decode_text<Number>(array);
        case 'i': return decode_binary<Number, std::int32_t>(array);
        case 'l': return decode_binary<Number, std::int64_t>(array);
        case 'f': return decode_binary<Number, float>(array);
        case 'd': return decode_binary<Number, double>(array);
        default: return decode_binary<Number, std::uint8_t>(array);
    }
}

template std::optional<std::vector<float>> decode(const Array&);
template std::optional<std::vector<double>> decode(const Array&);
template std::optional<std::vector<std::int32_t>> decode(const Array&);
template std::optional<std::vector<std::int64_t>> decode(const Array&);

}  // namespace kiln::cooker::fbx
