#include "cooker/base/inflate.hpp"

#include <libdeflate.h>

namespace kiln::cooker {

std::size_t inflate(ByteSpan deflated, std::span<std::byte> out) {
    const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
        libdeflate_alloc_decompressor(), &libdeflate_free_decompressor);
    if (!inflater) throw std::bad_alloc();
    std::size_t size = 0;
    const libdeflate_result result =
        libdeflate_zlib_decompress(inflater.get(), deflated.data(), deflated.size(), out.data(), out.size(), &size);
    return result == LIBDEFLATE_SUCCESS ? size : 0;
}

}  // namespace kiln::cooker
