// `std::from_chars` for integers and doubles, also where the standard library has it only for integers.
#pragma once

#include <charconv>
#include <version>

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>
#endif

namespace kiln::cooker {

template <class Number>
std::from_chars_result from_chars(const char* first, const char* last, Number& value) {
    return std::from_chars(first, last, value);
}

#ifndef __cpp_lib_to_chars
inline std::from_chars_result from_chars(const char* first, const char* last, double& value) {
    const auto [end, error] = fast_float::from_chars(first, last, value);
    return {end, error};
}
#endif

}  // namespace kiln::cooker
