// A take: layers of curves on the properties of objects.
#pragma once

#include <deque>

#include "cooker/import/fbx/curves.hpp"
#include "cooker/import/fbx/transforms.hpp"

namespace kiln::cooker::fbx {

inline constexpr std::uint32_t max_frames = 1U << 20;

/// One property in one layer.
struct Track {
    std::array<std::optional<Curve>, 3> curves;
    std::array<std::optional<double>, 3> constants;  ///< For the components without a curve.

    [[nodiscard]] glm::dvec3 at(double time, glm::dvec3 otherwise) const;
};

struct Layer {
    enum class Mode : std::uint8_t { add, replace, blend };

    Mode mode = Mode::replace;
    double weight = 1;
    const Track* weight_track = nullptr;
    bool composes_rotations = false;  ///< Otherwise it combines each angle by itself.
    bool multiplies_scales = false;
};

/// One property in all layers that have it.
struct Motion {
    std::vector<std::pair<const Layer*, const Track*>> layers;

    [[nodiscard]] glm::dvec3 at(double time, std::string_view property, glm::dvec3 rest,
                                RotationOrder order = {}) const;
    [[nodiscard]] bool varies() const;

    /// As for a curve, and in no order.
    void add_key_times(double start, double end, std::vector<double>& times) const;
};

class Take {
public:
    Take(const Document& document, const Object& stack);
    Take(const Take&) = delete;
    Take& operator=(const Take&) = delete;

    std::map<ObjectProperty, Motion> motions;

    /// In the file's seconds, from the take's start to its end at the file's frame rate. Empty if it has neither keys
    /// nor values.
    std::vector<double> frames;

    bool is_pose = false;  ///< It has values but no keys, and so one frame.

    /// Null if the property is not animated.
    [[nodiscard]] const Motion* find(const Object* object, std::string_view property) const;

private:
    void add_layer(const Document& document, const Object& object);

    std::deque<Layer> layers_;
    std::deque<Track> tracks_;
};

}  // namespace kiln::cooker::fbx
