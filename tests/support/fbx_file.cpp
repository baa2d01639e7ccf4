#include "tests/support/fbx_file.hpp"

#include <zlib.h>

#include "cooker/base/strings.hpp"
#include "cooker/import/fbx/tree/tree.hpp"

namespace kiln::test {
namespace {

using namespace cooker;

struct BinaryWriter {
    std::uint32_t version;
    bool is_big_endian;
    std::string file;

    [[nodiscard]] std::string bytes(auto value) const {
        std::string text(as_text(bytes_of(std::array{value})));
        if (is_big_endian) std::ranges::reverse(text);
        return text;
    }

    [[nodiscard]] std::string offset(std::uint64_t value) const {
        return version < 7500 ? bytes(static_cast<std::uint32_t>(value)) : bytes(value);
    }

    template <class Number, class Stored = Number>
    [[nodiscard]] std::string array(char type, const fbx::Array& text) const {
        const std::vector<Number> numbers = fbx::decode<Number>(text).value_or(std::vector<Number>());
        std::string data;
        for (const Number number : numbers) data += bytes(std::bit_cast<Stored>(number));
        const std::uint32_t is_deflated = numbers.size() > 8 ? 1 : 0;
        if (is_deflated != 0) {
            uLongf size = compressBound(count_of(data));
            std::string deflated(size, 0);
            compress2(reinterpret_cast<Bytef*>(deflated.data()), &size, as_uchars(bytes_of(data)), count_of(data), 1);
            data = deflated.substr(0, size);
        }
        return type + bytes(count_of(numbers)) + bytes(is_deflated) + bytes(count_of(data)) + data;
    }

    [[nodiscard]] std::string value(std::string_view owner, const fbx::Value& given, bool is_object) const {
        if (const auto* const whole = std::get_if<std::int64_t>(&given))
            return is_object || owner == "C" || *whole != static_cast<std::int32_t>(*whole)
                       ? 'L' + bytes(*whole)
                       : 'I' + bytes(static_cast<std::int32_t>(*whole));
        if (const auto* const real = std::get_if<double>(&given)) return 'D' + bytes(*real);
        if (const auto* const numbers = std::get_if<fbx::Array>(&given)) {
            if (owner == "KeyTime") return array<std::int64_t>('l', *numbers);
            if (owner == "KeyAttrDataFloat") return array<std::int32_t, float>('f', *numbers);
            const bool is_whole = owner.find("Index") != std::string_view::npos || owner.starts_with("KeyAttr") ||
                                  contains(Names<3>{"Materials", "Edges", "Smoothing"}, owner);
            return is_whole ? array<std::int32_t>('i', *numbers) : array<double>('d', *numbers);
        }
        std::string text(std::get<std::string_view>(given));
        if (const std::size_t colons = text.find("::"); colons != std::string::npos)
            text = text.substr(colons + 2) + '\0' + '\1' + text.substr(0, colons);
        return 'S' + bytes(count_of(text)) + text;
    }

    void write_children(const fbx::Element& parent) {
        for (const fbx::Element& element : parent.children) {
            std::string values;
            for (const fbx::Value& one : element.values) values += value(element.name, one, parent.name == "Objects");
            const std::size_t start = file.size();
            file += offset(0) + offset(element.values.size()) + offset(values.size()) +
                    static_cast<char>(element.name.size());
            file.append(element.name).append(values);
            if (!element.children.empty()) write_children(element);
            file.replace(start, offset(0).size(), offset(file.size()));
        }
        file.append(3 * offset(0).size() + 1, '\0');
    }
};

}  // namespace

std::string to_binary_fbx(const std::string& text, std::uint32_t version, bool is_big_endian) {
    BinaryWriter writer{version, is_big_endian, std::string("Kaydara FBX Binary  \0\x1A", 22)};
    writer.file += static_cast<char>(is_big_endian) + writer.bytes(version);
    writer.write_children(fbx::parse_text({"a.fbx", SharedBytes::take(text)}).root);
    return std::move(writer.file);
}

}  // namespace kiln::test
