// The rules of the `keys` codec that its encoder and its decoder share. A clip's floats are runs of times or of values.
// Times are named by their place in one list, since channels share most of them. Each component of a run of values is a
// series on a grid of its own, predicted from key to key.
#pragma once

#include "formats/entropy_coding.hpp"
#include "formats/float_grid.hpp"
#include "formats/unaligned.hpp"

namespace kiln {

inline constexpr std::uint32_t max_listed_times = 65536;

/// In place of a run's width.
inline constexpr std::uint32_t run_of_times = 0;

enum class KeyPredictor : std::uint8_t {
    last,
    slope,        ///< Goes on as from the key before the last.
    unit_length,  ///< Completes a quaternion whose other components are known.
};

struct KeyModels {
    SymbolModel count, width, first_component, exponent, predictor, listed_time, first_time, first_value;
    std::array<SymbolModel, symbol_count> time_steps;
    std::array<std::array<SymbolModel, symbol_count>, 2> residuals;  ///< Of the others, and of `unit_length`.
};

/// Follows one component from key to key.
class KeySeries {
public:
    KeySeries(KeyPredictor predictor, FloatGrid grid, std::uint32_t component)
        : predictor_(predictor), grid_(grid), component_(component) {}

    /// `key` is the next key's floats. Only `unit_length` looks at them, and never at its own.
    [[nodiscard]] std::uint32_t predict(const std::byte* key) const {
        if (predictor_ == KeyPredictor::unit_length)
            return last_ >> 31 != 0 ? 0 - rest_of_unit(key) : rest_of_unit(key);
        return predictor_ == KeyPredictor::slope && seen_ >= 2 ? last_ + slope_ : last_;
    }

    [[nodiscard]] SymbolModel& model(KeyModels& models) const {
        const bool is_unit = predictor_ == KeyPredictor::unit_length;
        return seen_ == 0 && !is_unit ? models.first_value : models.residuals[is_unit ? 1 : 0][expected_size_];
    }

    void add(std::uint32_t value, std::uint32_t residual) {
        const std::uint32_t size = size_symbol(residual);
        expected_size_ = seen_ == 0 ? size / 2 : seen_ == 1 ? size : (expected_size_ + size + 1) / 2;
        slope_ = value - last_;
        last_ = value;
        ++seen_;
    }

private:
    /// In whole numbers, so that every machine agrees.
    [[nodiscard]] std::uint32_t rest_of_unit(const std::byte* key) const {
        constexpr std::uint32_t unit_bits = 24;
        constexpr std::uint32_t exponent_of_one = 127;
        std::int64_t square = std::int64_t{1} << 2 * unit_bits;
        for (std::uint32_t other = 0; other < 4; ++other) {
            const std::uint32_t bits = load<std::uint32_t>(key + other * sizeof(float)) & INT32_MAX;
            if (other == component_ || bits > std::bit_cast<std::uint32_t>(1.0F)) continue;
            const auto part = static_cast<std::int64_t>(std::bit_cast<float>(bits) * (1 << unit_bits));
            square -= part * part;
        }
        std::int64_t root = 0;
        for (std::int64_t bit = 1 << unit_bits; bit != 0; bit /= 2)
            root += (root + bit) * (root + bit) <= square ? bit : 0;
        const std::uint32_t shift = std::min(grid_.exponent + unit_bits - exponent_of_one, 31U);
        return static_cast<std::uint32_t>((root + (std::int64_t{1} << shift) / 2) >> shift);
    }

    KeyPredictor predictor_;
    FloatGrid grid_;
    std::uint32_t component_;
    std::uint32_t seen_ = 0;
    std::uint32_t last_ = 0;
    std::uint32_t slope_ = 0;
    std::uint32_t expected_size_ = 0;
};

}  // namespace kiln
