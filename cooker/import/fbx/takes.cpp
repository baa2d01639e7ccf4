#include "cooker/import/fbx/takes.hpp"

#include <cmath>

#include "cooker/base/portable_math.hpp"

namespace kiln::cooker::fbx {
namespace {

double frame_rate_of(const Object& settings) {
    constexpr double ntsc = 1000.0 / 1001;
    constexpr double usual = 30;
    constexpr std::uint64_t custom = 14;
    constexpr std::array<double, 19> by_time_mode = {usual, 120,       100,       60,        50,        48,   30,
                                                     30,    30 * ntsc, 30 * ntsc, 25,        24,        1000, 24 * ntsc,
                                                     usual, 96,        72,        60 * ntsc, 120 * ntsc};
    const auto mode = static_cast<std::uint64_t>(settings.integer("TimeMode", 0));
    if (const double own = settings.number("CustomFrameRate", 0); mode == custom && own > 0) return own;
    return mode < by_time_mode.size() ? by_time_mode[mode] : usual;
}

/// The take's own start and end, or else those of its keys.
std::pair<double, double> range_of(const Document& document, const Object& stack, std::pair<double, double> keys) {
    for (const std::string kind : {"Local", "Reference"}) {
        const auto seconds = [&](const char* end) { return stack.number(kind + end, 0) / document.ticks_per_second; };
        if (seconds("Stop") > seconds("Start")) return {seconds("Start"), seconds("Stop")};
    }
    return keys;
}

Track read_track(const Document& document, const Object& node) {
    const auto component_of = [](std::string_view name) { return name == "d|Y" ? 1 : name == "d|Z" ? 2 : 0; };
    Track track;
    for (const Element& property : node.own_properties()) {
        if (property.has_number(Object::first_value) && property.text() != "d|W")
            track.constants[component_of(property.text())] = property.number(Object::first_value);
    }
    for (const auto& [child, property] : node.children) {
        if (child->type != "AnimationCurve" || property == "d|W") continue;
        if (Curve curve(document, *child); !curve.keys.empty()) track.curves[component_of(property)] = std::move(curve);
    }
    return track;
}

/// Keeps the sign, so that a mirroring scale stays one.
glm::dvec3 raised(glm::dvec3 scale, double power) {
    const auto raise = [&](double factor) { return glm::sign(factor) * portable::pow(std::abs(factor), power); };
    return power <= 0 ? glm::dvec3(1) : glm::dvec3(raise(scale.x), raise(scale.y), raise(scale.z));
}

}  // namespace

glm::dvec3 Track::at(double time, glm::dvec3 otherwise) const {
    for (int axis = 0; axis < 3; ++axis) {
        const std::optional<Curve>& curve = curves[axis];
        otherwise[axis] = curve ? curve->at(time) : constants[axis].value_or(otherwise[axis]);
    }
    return otherwise;
}

glm::dvec3 Motion::at(double time, std::string_view property, glm::dvec3 rest, RotationOrder order) const {
    const bool is_rotation = property == Placement::names[Placement::rotation];
    const bool is_scale = property == Placement::names[Placement::scaling];
    glm::dvec3 value = rest;
    for (const auto& [layer, track] : layers) {
        const bool adds = layer->mode == Layer::Mode::add;
        const bool multiplies = is_scale && layer->multiplies_scales;
        const glm::dvec3 own = track->at(time, adds ? glm::dvec3(multiplies ? 1 : 0) : value);
        const double weight = std::clamp(layer->weight_track == nullptr
                                             ? layer->weight
                                             : layer->weight_track->at(time, glm::dvec3(layer->weight * 100)).x / 100,
                                         0.0, 1.0);
        const double kept = adds ? 1 : 1 - weight;
        if (layer->mode == Layer::Mode::replace) {
            value = own;
        } else if (multiplies) {
            value = raised(value, kept) * raised(own, weight);
        } else if (is_rotation && layer->composes_rotations) {
            const glm::dquat below = from_euler(value, order);
            value = to_euler(
                portable::slerp(below, adds ? below * from_euler(own, order) : from_euler(own, order), weight), order);
        } else {
            value = value * kept + own * weight;
        }
    }
    return value;
}

bool Motion::varies() const {
    const auto curve_varies = [](const std::optional<Curve>& curve) {
        return curve && std::ranges::any_of(curve->keys,
                                            [&](const Curve::Key& key) { return key.value != curve->keys[0].value; });
    };
    return std::ranges::any_of(
        layers, [&](const auto& entry) { return std::ranges::any_of(entry.second->curves, curve_varies); });
}

void Motion::add_key_times(double start, double end, std::vector<double>& times) const {
    for (const auto& [layer, track] : layers) {
        for (const Track* source : {track, layer->weight_track}) {
            if (source == nullptr) continue;
            for (const std::optional<Curve>& curve : source->curves) {
                if (curve) curve->add_key_times(start, end, times);
            }
        }
    }
}

Take::Take(const Document& document, const Object& stack) {
    for (const Object* layer : stack.children_of("AnimationLayer")) add_layer(document, *layer);

    std::pair keys(HUGE_VAL, -HUGE_VAL);
    for (const Track& track : tracks_) {
        for (const std::optional<Curve>& curve : track.curves) {
            if (curve)
                keys = {std::min(keys.first, curve->keys.front().time), std::max(keys.second, curve->keys.back().time)};
        }
    }
    if (keys.first > keys.second) {
        const auto has_values = [](const Track& track) { return track.constants != decltype(track.constants)(); };
        is_pose = std::ranges::any_of(tracks_, has_values);
        if (is_pose) frames = {0};
        return;
    }
    const auto [start, end] = range_of(document, stack, keys);
    const double rate = frame_rate_of(document.settings);
    // An end that all but falls on a frame takes that frame's place.
    const double before_end = std::ceil((end - start) * rate - 1e-3);
    if (before_end >= max_frames)
        fail(document.where(stack), "take '{}' has {:.0f} frames; the limit is {}", stack.name, before_end + 1,
             max_frames);
    for (int frame = 0; frame < static_cast<int>(before_end); ++frame) frames.push_back(start + frame / rate);
    frames.push_back(end);
    document.charge_memory(frames.size() * sizeof(double));
}

void Take::add_layer(const Document& document, const Object& object) {
    if (!layers_.empty() && object.integer("Mute", 0) != 0) return;
    const auto mode =
        static_cast<Layer::Mode>(layers_.empty() ? 1 : std::clamp<std::int64_t>(object.integer("BlendMode", 0), 0, 2));
    Layer& layer = layers_.emplace_back(Layer{mode, object.number("Weight", 100) / 100, nullptr,
                                              object.integer("RotationAccumulationMode", 0) == 0,
                                              object.integer("ScaleAccumulationMode", 0) == 0});
    for (const auto& [node, of_layer] : object.children) {
        if (node->type != "AnimationCurveNode") continue;
        document.charge_memory(sizeof(Track) * (1 + node->parents.size()));
        const Track& track = tracks_.emplace_back(read_track(document, *node));
        if (of_layer == "Weight") layer.weight_track = &track;
        for (const auto& [target, property] : node->parents) {
            if (of_layer.empty() && !property.empty() && target != &object)
                motions[{target, property}].layers.emplace_back(&layer, &track);
        }
    }
}

const Motion* Take::find(const Object* object, std::string_view property) const {
    const auto found = motions.find({object, property});
    return found == motions.end() ? nullptr : &found->second;
}

}  // namespace kiln::cooker::fbx
