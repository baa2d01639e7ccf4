// A PLY file as it is written: elements, each a table whose columns are its properties.
#pragma once

#include "cooker/files/sources.hpp"

namespace kiln::cooker::ply {

inline constexpr std::size_t max_properties = 1024;

struct Type {
    std::uint32_t size = 0;  ///< In bytes. Zero: there is no such type.
    bool is_signed = false;
    bool is_float = false;
};

struct Property {
    std::string name;
    Type type;
    Type length_type;  ///< Of a list.
    std::vector<double> values;
    std::vector<std::uint32_t> ends;  ///< Of each row's list in `values`.

    [[nodiscard]] bool is_list() const { return length_type.size != 0; }

    /// A single value is a list of one.
    [[nodiscard]] std::span<const double> list(std::size_t row) const {
        const std::size_t first = !is_list() ? row : row == 0 ? 0 : ends[row - 1];
        return std::span(values).subspan(first, is_list() ? ends[row] - first : 1);
    }
};

struct Element {
    std::string name;
    std::uint32_t count = 0;
    std::vector<Property> properties;
};

struct File {
    std::vector<Element> elements;
    std::vector<std::string> textures;  ///< From MeshLab's `comment TextureFile`.
    bool is_binary = false;
    SharedBytes header;  ///< Up to the end of the word `end_header`.
    SharedBytes body;    ///< From the line after that.
};

/// Throws if the file is cut short.
File parse(const SourceFile& source);

}  // namespace kiln::cooker::ply
