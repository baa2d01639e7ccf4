// A `.cube` file has keywords, and then a row of red, green and blue for each entry. Red changes fastest.
#include "cooker/texture/read/lut.hpp"

#include "cooker/base/from_chars.hpp"
#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

class CubeFileReader {
public:
    explicit CubeFileReader(const Image& image) : where_(image.where), text_(decode_text(*image.bytes)) {}

    Layers<glm::vec4> run() {
        for (std::string_view rest = as_text(text_.span); !rest.empty();) {
            const std::string_view line = rest.substr(0, rest.find('\n'));
            rest.remove_prefix(std::min(rest.size(), line.size() + 1));
            ++where_.line;
            read_line(trim(line.substr(0, line.find('#'))));
        }
        if (size_ == 0) fail({where_.file}, "this is no colour grade: it has no LUT_3D_SIZE");
        if (rows_.size() != row_count())
            fail({where_.file}, "the table has {} rows, but a LUT_3D_SIZE of {} needs {}", rows_.size(), size_,
                 row_count());
        Layers<glm::vec4> slices(size_);
        const std::size_t slice_size = std::size_t{size_} * size_;
        for (std::size_t blue = 0; blue < size_; ++blue)
            std::copy_n(&rows_[blue * slice_size], slice_size, slices[blue].emplace_back(size_, size_).texels.begin());
        return slices;
    }

private:
    [[nodiscard]] std::size_t row_count() const { return std::size_t{size_} * size_ * size_; }

    float take_number(std::string_view& line) const {
        std::string_view word = take_word(line);
        if (word.empty() && rows_.empty()) fail(where_, "this line has too few numbers");
        if (word.empty()) fail(where_, "row {} of the table's {} is cut short", rows_.size(), row_count());
        if (word.starts_with('+')) word.remove_prefix(1);
        double value = 0;
        const char* const end = word.data() + word.size();
        const auto [stop, error] = from_chars(word.data(), end, value);
        if (error != std::errc() || stop != end || !(std::abs(value) <= largest_half))
            fail(where_, "'{}' is not a number that a half float can hold", excerpt(word));
        return static_cast<float>(value);
    }

    void read_row(std::string_view line) {
        if (size_ == 0) fail(where_, "a row comes before LUT_3D_SIZE");
        if (rows_.size() == row_count())
            fail(where_, "the table has more than the {} rows of its LUT_3D_SIZE", row_count());
        glm::vec4& row = rows_.emplace_back(1);
        for (int channel = 0; channel < 3; ++channel) row[channel] = take_number(line);
        if (!line.empty()) fail(where_, "a row has more than three numbers");
    }

    void read_size(std::string_view line) {
        if (size_ != 0) fail(where_, "LUT_3D_SIZE comes twice");
        size_ = parse_unsigned(trim(line)).value_or(0);
        if (size_ < 2 || size_ > max_lut_size) fail(where_, "LUT_3D_SIZE must be from 2 to {}", max_lut_size);
        constexpr std::uint64_t copies_while_cooking = 4;
        claim_memory(row_count() * sizeof(glm::vec4) * copies_while_cooking);
    }

    void expect_limits(std::string_view line, std::initializer_list<float> limits) const {
        for (const float limit : limits) {
            if (take_number(line) != limit)
                fail(where_, "the table's inputs do not run from 0 to 1; export it for that range");
        }
    }

    void read_line(std::string_view line) {
        if (line.empty()) return;
        if (!is_upper(line[0]) && !is_lower(line[0])) return read_row(line);
        const std::string_view word = take_word(line);
        const std::string keyword = to_lower(word);
        if (keyword == "lut_3d_size") return read_size(line);
        if (keyword == "domain_min") return expect_limits(line, {0, 0, 0});
        if (keyword == "domain_max") return expect_limits(line, {1, 1, 1});
        if (keyword == "lut_3d_input_range") return expect_limits(line, {0, 1});
        if (keyword.starts_with("lut_1d_")) fail(where_, "this has a 1D table; export a 3D LUT with no shaper");
        if (keyword.ends_with("_video_range"))
            fail(where_, "the table is for video levels; export it for the full range");
        if (keyword != "title") fail(where_, "'{}' is neither a keyword nor a finite number", excerpt(word));
    }

    Location where_;
    SharedBytes text_;
    std::uint32_t size_ = 0;
    std::vector<glm::vec4> rows_;
};

}  // namespace

Layers<glm::vec4> read_cube_file(const Image& image) {
    return CubeFileReader(image).run();
}

}  // namespace kiln::cooker
