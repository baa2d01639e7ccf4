// Two passes: the first counts each block's vertices and lines, so that the second can write them to their final
// places, resolve relative indices and name the right line, all without waiting for the blocks before.
#include "cooker/import/obj/parser.hpp"

#include <bit>
#include <charconv>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/import/obj/statements.hpp"

namespace kiln::cooker::obj {
namespace {

struct Counts {
    std::size_t positions = 0;
    std::size_t uvs = 0;
    std::size_t normals = 0;
    std::size_t lines = 0;
};

struct VertexColor {
    std::size_t position;
    glm::vec4 color;
};

Counts count(std::string_view text) {
    Counts counts;
    Statements statements(text, 0);
    while (statements.next()) {
        counts.positions += statements.keyword == "v" ? 1 : 0;
        counts.uvs += statements.keyword == "vt" ? 1 : 0;
        counts.normals += statements.keyword == "vn" ? 1 : 0;
    }
    counts.lines = statements.next_line();
    return counts;
}

/// Removes an integer from the front of `text`, if there is one.
std::optional<std::int64_t> take_integer(std::string_view& text) {
    // Up to seven digits are found and summed all at once, so the indices of a huge file cost no more than short ones.
    if (text.size() >= 8) {
        std::uint64_t digits = load<std::uint64_t>(bytes_of(text).data()) ^ 0x3030303030303030;
        const int length = std::countr_zero((digits | (digits + 0x7676767676767676)) & 0x8080808080808080) / 8;
        if (length % 8 != 0) {
            text.remove_prefix(length);
            digits <<= 64 - 8 * length;
            digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
            digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
            return (digits * 10000 + (digits >> 32)) & 0xFFFFFFFF;
        }
    }
    std::int64_t number = 0;
    const char* const limit = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), limit, number);
    if (error != std::errc()) return std::nullopt;
    text = {end, limit};
    return number;
}

class BlockParser {
public:
    BlockParser(std::string_view text, Counts before, File& file, const fs::path& path, Warnings& warnings)
        : statements_(text, static_cast<std::uint32_t>(before.lines + 1)),
          seen_(before),
          file_(file),
          path_(path),
          warnings_(warnings) {}

    Block block;
    std::vector<VertexColor> colors;

    void run() {
        while (statements_.next()) {
            const std::string_view keyword = statements_.keyword;
            if (keyword == "v") {
                read_position();
            } else if (keyword == "vt") {
                read_numbers(1, "a texture coordinate");
                file_.uvs[seen_.uvs++] = glm::dvec2(numbers_[0], 1 - numbers_[1]);
            } else if (keyword == "vn") {
                read_numbers(3, "a normal");
                file_.normals[seen_.normals++] = glm::dvec3(numbers_[0], numbers_[1], numbers_[2]);
            } else if (keyword == "f" || keyword == "fo") {
                read_element(Topology::triangles);
            } else if (keyword == "l" || keyword == "p") {
                read_element(keyword == "l" ? Topology::lines : Topology::points);
            } else {
                read_change();
            }
        }
    }

private:
    [[nodiscard]] Location here() const { return {path_, statements_.line}; }

    /// Fills `numbers_`, with zeros past the count that it returns.
    std::size_t read_numbers(std::size_t least, const char* what) {
        std::string_view& rest = statements_.rest;
        numbers_ = {};
        std::size_t count = 0;
        while (!rest.empty()) {
            const std::optional<Number> number = take_number(rest);
            if (!number && (rest.empty() || rest.front() == '#')) break;
            if (!number) {
                const std::string word = excerpt(take_word(rest));
                fail(here(), "'{}' is not a number{}", word,
                     word.find(',') == std::string::npos ? "" : "; separate numbers with spaces, not commas");
            }
            if (number->has_comma && !std::exchange(saw_comma_, true))
                warnings_.add(here(), "reading commas in numbers as decimal points");
            if (count < numbers_.size()) numbers_[count] = number->value;
            ++count;
        }
        if (count < least) fail(here(), "{} needs {} numbers, but this line has {}", what, least, count);
        return count;
    }

    void read_position() {
        const std::size_t count = read_numbers(3, "a vertex");
        if (count >= 6)
            colors.push_back(
                {seen_.positions, glm::dvec4(numbers_[3], numbers_[4], numbers_[5], count > 6 ? numbers_[6] : -1)});
        file_.positions[seen_.positions++] = {numbers_[0], numbers_[1], numbers_[2]};
    }

    /// Removes an index from the front of `text`, if there is one, and returns it counted from zero.
    std::uint32_t take_index(std::string_view& text, std::size_t seen, std::size_t total, const char* what) const {
        const std::optional<std::int64_t> read = take_integer(text);
        if (!read) return no_index;
        const std::int64_t number = *read;
        const std::int64_t index = number < 0 ? static_cast<std::int64_t>(seen) + number : number - 1;
        if (static_cast<std::uint64_t>(index) < total) return static_cast<std::uint32_t>(index);
        if (number == 0) fail(here(), "face uses {} 0, but OBJ counts from 1", what);
        fail(here(), "face uses {} {}, but the file has {}{}", what, number, number < 0 ? seen : total,
             number < 0 ? " up to here" : "");
    }

    Corner take_corner(std::string_view& text) const {
        std::string_view whole = text;
        const auto take_slash = [&] {
            const bool found = text.starts_with('/');
            if (found) text.remove_prefix(1);
            return found;
        };
        Corner corner{take_index(text, seen_.positions, file_.positions.size(), "vertex")};
        if (take_slash()) corner.uv = take_index(text, seen_.uvs, file_.uvs.size(), "texture coordinate");
        if (take_slash()) corner.normal = take_index(text, seen_.normals, file_.normals.size(), "normal");
        if (corner.position == no_index || !(text.empty() || is_space(text.front()) || text.front() == '#')) {
            fail(here(), "'{}' is not a corner of the form v, v/vt, v//vn or v/vt/vn", excerpt(take_word(whole)));
        }
        return corner;
    }

    void read_element(Topology topology) {
        const std::uint32_t first = count_of(block.corners);
        for (std::string_view rest = trim(statements_.rest); !rest.empty() && rest.front() != '#'; rest = trim(rest)) {
            block.corners.push_back(take_corner(rest));
        }
        const std::uint32_t count = count_of(block.corners) - first;
        if (topology == Topology::triangles && count > max_polygon_corners) {
            fail(here(), "face has {} corners; the limit is {}", count, max_polygon_corners);
        }
        if (count >= indices_per_primitive(topology)) {
            block.elements.push_back({first, count, statements_.line, topology});
        } else {
            warnings_.add(here(), "skipping faces and lines that have too few corners");
        }
    }

    void read_change() {
        constexpr Names<5> keywords = {"o", "g", "usemtl", "s", "mtllib"};
        const std::string keyword = to_lower(statements_.keyword);
        if (const auto kind = enum_named<Change::Kind>(keywords, keyword)) {
            block.changes.push_back(
                {*kind, std::string(name_from(statements_.rest)), statements_.line, block.elements.size()});
        } else if (contains(Names<4>{"v", "vt", "vn", "f"}, keyword) ||
                   (keyword[0] == 'v' && !is_identifier(keyword))) {
            // Skipping a vertex would silently shift all later ones.
            fail(here(), "'{}' is not an OBJ statement; keywords are in lower case and followed by a space",
                 excerpt(statements_.keyword));
        } else if (unknown_.size() < 8 && unknown_.insert(keyword).second) {
            warnings_.add(here(), "skipping '{}' statements, which kiln does not support", excerpt(keyword));
        }
    }

    Statements statements_;
    Counts seen_;
    File& file_;
    const fs::path& path_;
    Warnings& warnings_;
    std::array<double, 7> numbers_{};
    bool saw_comma_ = false;
    std::set<std::string> unknown_;
};

void spread_colors(File& file, const std::vector<std::vector<VertexColor>>& blocks, const fs::path& path,
                   Warnings& warnings) {
    bool any = false;
    bool whole_numbers = true;
    float largest = 0;
    for (const std::vector<VertexColor>& block : blocks) {
        for (const auto& [position, color] : block) {
            any = true;
            whole_numbers &= color == glm::floor(color);
            largest = std::max({largest, color.r, color.g, color.b});
        }
    }
    if (!any) return;
    const bool are_bytes = whole_numbers && largest > 1;
    if (are_bytes) warnings.add({path}, "reading vertex colours as 0 to 255");
    file.colors.assign(file.positions.size(), glm::vec4(1));
    for (const std::vector<VertexColor>& block : blocks) {
        for (const auto& [position, color] : block) {
            file.colors[position] = color / (are_bytes ? 255.0F : 1.0F);
            if (color.a < 0) file.colors[position].a = 1;
        }
    }
}

}  // namespace

File parse(std::string_view text, const fs::path& path, Warnings& warnings, std::size_t block_size) {
    std::vector<std::string_view> parts;
    while (!text.empty()) {
        parts.push_back(text.substr(0, next_statement_start(text, block_size)));
        text.remove_prefix(parts.back().size());
    }

    std::vector<Counts> before(parts.size() + 1);
    parallel_for(parts.size(), [&](std::size_t part) {
        before[part + 1] = count(parts[part]);
        if (parts[part].find("#MRGB ") != std::string_view::npos)
            warnings.add({path}, "dropping ZBrush's #MRGB vertex colours");
    });
    for (std::size_t part = 1; part < before.size(); ++part) {
        before[part].positions += before[part - 1].positions;
        before[part].uvs += before[part - 1].uvs;
        before[part].normals += before[part - 1].normals;
        before[part].lines += before[part - 1].lines;
    }
    if (before.back().lines >= std::size_t{1} << 30) fail({path}, "the file has more than 2^30 lines");

    File file;
    file.positions.resize(before.back().positions);
    file.uvs.resize(before.back().uvs);
    file.normals.resize(before.back().normals);
    file.blocks.resize(parts.size());
    std::vector<std::vector<VertexColor>> colors(parts.size());
    parallel_for(parts.size(), [&](std::size_t part) {
        BlockParser parser(parts[part], before[part], file, path, warnings);
        parser.run();
        file.blocks[part] =
            parser.block;  // A copy has no spare capacity, and leaves the grown memory to the next part.
        colors[part] = std::move(parser.colors);
    });
    spread_colors(file, colors, path, warnings);
    return file;
}

}  // namespace kiln::cooker::obj
