#include "cooker/pack/codecs/lz4.hpp"

#include <lz4hc.h>

#include <stdexcept>

namespace kiln::cooker {
namespace {

Bytes after_its_size(ByteSpan block) {
    Bytes bytes;
    append_value(bytes, count_of(block));
    append(bytes, block);
    return bytes;
}

}  // namespace

Bytes lz4_compress(ByteSpan bytes) {
    if (bytes.empty()) return {};
    const auto size = static_cast<int>(bytes.size());
    Bytes block(LZ4_compressBound(size));
    block.resize(LZ4_compress_HC(reinterpret_cast<const char*>(bytes.data()), reinterpret_cast<char*>(block.data()),
                                 size, static_cast<int>(block.size()), LZ4HC_CLEVEL_DEFAULT));
    if (block.empty()) throw std::runtime_error("LZ4 failed");
    return after_its_size(block);
}

Bytes lz4_store(ByteSpan bytes) {
    constexpr std::size_t longest_in_token = 15;
    if (bytes.empty()) return {};
    Bytes block = {static_cast<std::byte>(std::min(bytes.size(), longest_in_token) << 4)};
    if (bytes.size() >= longest_in_token) {
        const std::size_t rest = bytes.size() - longest_in_token;
        block.resize(1 + rest / 255, std::byte{255});
        block.push_back(static_cast<std::byte>(rest % 255));
    }
    append(block, bytes);
    return after_its_size(block);
}

}  // namespace kiln::cooker
