#include "tests/support/ktx_file.hpp"

#include <algorithm>

#include "cooker/base/bytes.hpp"

namespace kiln::test {

using namespace cooker;

std::string Ktx1File::bytes() const {
    std::string file = "\xABKTX 11\xBB\r\n\x1A\n";
    const auto add = [&](std::size_t word) {
        for (int byte = 0; byte < 4; ++byte) file += static_cast<char>(word >> 8 * (is_big_endian ? 3 - byte : byte));
    };
    const auto pad = [&] { file.resize((file.size() + 3) / 4 * 4); };
    for (const std::uint32_t word : {0x04030201U, type, type_size, format, internal_format, format, width, height,
                                     depth, elements, faces, count_of(levels)})
        add(word);
    const std::string pair = std::string("KTXorientation") + '\0' + orientation + '\0';
    add(4 + (pair.size() + 3) / 4 * 4);
    add(pair.size());
    file += pair;
    pad();
    for (const std::string& level : levels) {
        add(elements == 0 ? level.size() / faces : level.size());
        file += level;
        pad();
    }
    return file;
}

std::string Ktx2File::bytes() const {
    ktx2::Header header{{}, format, 1, width, height, depth, 0, 1, count_of(levels)};
    std::ranges::copy(ktx2::identifier, header.identifier.begin());
    header.descriptor_offset = static_cast<std::uint32_t>(sizeof header + levels.size() * sizeof(ktx2::Level));
    header.descriptor_size = 4 * count_of(descriptor);
    Bytes start;
    append_value(start, header);
    std::string rest(as_text(bytes_of(descriptor)));
    for (const std::string& level : levels) {
        append_value(start, ktx2::Level{header.descriptor_offset + rest.size(), level.size(), level.size()});
        rest += level;
    }
    return std::string(as_text(start)) + rest;
}

}  // namespace kiln::test
