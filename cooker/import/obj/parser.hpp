// An OBJ file as it is written, with its indices resolved and checked.
#pragma once

#include "cooker/geometry/triangulate.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::obj {

struct Corner {
    std::uint32_t position = 0;
    std::uint32_t uv = no_index;
    std::uint32_t normal = no_index;
};

/// A face, a polyline or a list of points.
struct Element {
    std::uint32_t first_corner = 0;
    std::uint32_t corner_count = 0;
    std::uint32_t line = 0;
    Topology topology = Topology::triangles;
};

/// A statement that changes what later elements belong to.
struct Change {
    enum class Kind : std::uint8_t { object, group, material, smoothing, library };

    Kind kind;
    std::string value;
    std::uint32_t line = 0;
    std::size_t next_element = 0;
};

/// The part of the file that one thread parsed.
struct Block {
    std::vector<Corner> corners;
    std::vector<Element> elements;
    std::vector<Change> changes;
};

struct File {
    std::vector<glm::dvec3> positions;  ///< Doubles, as survey coordinates do not survive floats.
    std::vector<glm::vec4> colors;      ///< Empty, or one for each position.
    std::vector<glm::vec2> uvs;         ///< With V already flipped.
    std::vector<glm::vec3> normals;
    std::vector<Block> blocks;
};

/// Parses decoded text on all threads, in blocks of about `block_size` bytes.
File parse(std::string_view text, const fs::path& path, Warnings& warnings,
           std::size_t block_size = std::size_t{1} << 20);

}  // namespace kiln::cooker::obj
