// One number over time.
#pragma once

#include "cooker/import/fbx/document.hpp"

namespace kiln::cooker::fbx {

/// How long a jump takes in a clip, whose keys are linear, at this time from its start. Floats must tell its ends
/// apart.
inline double step_duration(double time) {
    return 1e-4 * std::max(1.0, time / 64);
}

class Curve {
public:
    /// Towards a neighbouring key. Its handle reaches `weight` of the way there.
    struct Tangent {
        double slope = 0;
        double weight = 1.0 / 3;
    };

    struct Key {
        double time = 0;  ///< In seconds.
        double value = 0;
        std::uint32_t flags = 0;  ///< For the span that follows.
        Tangent in;
        Tangent out;
    };

    Curve(const Document& document, const Object& object);

    std::vector<Key> keys;

    /// There must be a key.
    [[nodiscard]] double at(double time) const;

    /// Adds the times between `start` and `end` at which the curve has a key, and the other end of each jump.
    void add_key_times(double start, double end, std::vector<double>& times) const;

private:
    struct Extrapolation {
        char mode = 'C';
        std::int64_t repeats = -1;  ///< Negative: for ever.
    };

    [[nodiscard]] double within(double time) const;
    [[nodiscard]] double beyond(double time, bool is_before) const;

    Extrapolation before_;
    Extrapolation after_;
};

}  // namespace kiln::cooker::fbx
