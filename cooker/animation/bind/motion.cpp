#include "cooker/animation/bind/motion.hpp"

#include "cooker/animation/keys.hpp"
#include "cooker/base/portable_math.hpp"
#include "cooker/model/records.hpp"

namespace kiln::cooker {
namespace {

/// The most times that resampling halves the span between two keys.
constexpr int max_halvings = 6;

bool is_within(const glm::dmat4& a, const glm::dmat4& b, double tolerance) {
    // A translation of about nothing is measured beside the axes.
    const double least = 1e-2 * glm::length(glm::dvec3(a[0]));
    for (int column = 0; column < 4; ++column) {
        const double length = std::max(glm::length(glm::dvec3(a[column])), column == 3 ? least : 0);
        if (!(glm::distance(a[column], b[column]) <= tolerance * length)) return false;
    }
    return true;
}

void add_key(Motion& motion, float time, const Node& node) {
    const glm::quat turn = node.rotation;
    for (Channel& channel : motion.channels) channel.times.push_back(time);
    add_rows(motion.channels[0].values, {node.translation.x, node.translation.y, node.translation.z});
    add_rows(motion.channels[1].values, {turn.x, turn.y, turn.z, turn.w});
    add_rows(motion.channels[2].values, {node.scale.x, node.scale.y, node.scale.z});
}

Motion empty_motion() {
    return {{Channel{0, AnimatedProperty::translation, Interpolation::linear, 3},
             Channel{0, AnimatedProperty::rotation, Interpolation::linear, 4},
             Channel{0, AnimatedProperty::scale, Interpolation::linear, 3}}};
}

class Resampler {
public:
    explicit Resampler(const std::function<glm::dmat4(float)>& matrix_at) : matrix_at_(matrix_at) {}

    std::optional<Motion> run(std::span<const float> times) {
        Key last = key_at(times[0]);
        add_key(motion_, last.time, last.node);
        for (const float time : times.subspan(1)) {
            const Key next = key_at(time);
            add_span(last, next, max_halvings);
            if (is_sheared_) return std::nullopt;
            last = next;
        }
        motion_.is_resampled = times.size() > 1;
        return is_sheared_ ? std::nullopt : std::optional(std::move(motion_));
    }

private:
    struct Key {
        float time;
        Node node{};
    };

    Key key_at(float time) {
        Key key{time};
        key.node.set_local_matrix(matrix_at_(time));
        is_sheared_ |= key.node.sheared.has_value();
        return key;
    }

    [[nodiscard]] bool interpolates(const Key& from, const Key& to, float share) const {
        const float time = glm::mix(from.time, to.time, share);
        if (time <= from.time || time >= to.time) return true;
        share = (time - from.time) / (to.time - from.time);
        const Node between{.translation = glm::mix(from.node.translation, to.node.translation, share),
                           .rotation = glm::quat(portable::slerp(from.node.rotation, to.node.rotation, share)),
                           .scale = glm::mix(from.node.scale, to.node.scale, share)};
        return is_within(matrix_at_(time), between.local_matrix(), resampling_tolerance);
    }

    /// The middle alone would miss a curve that eases in and out.
    void add_span(const Key& from, const Key& to, int halvings) {
        if (halvings == 0 || is_sheared_ || (interpolates(from, to, 0.5F) && interpolates(from, to, 0.25F)))
            return add_key(motion_, to.time, to.node);
        const Key middle = key_at((from.time + to.time) / 2);
        add_span(from, middle, halvings - 1);
        add_span(middle, to, halvings - 1);
    }

    const std::function<glm::dmat4(float)>& matrix_at_;
    Motion motion_ = empty_motion();
    bool is_sheared_ = false;
};

}  // namespace

Motion motion_at_rest(const Node& node) {
    Motion motion = empty_motion();
    add_key(motion, 0, node);
    return motion;
}

bool is_same_transform(const glm::dmat4& a, const glm::dmat4& b) {
    return is_within(a, b, 1e-5);
}

std::optional<Motion> resample(const std::function<glm::dmat4(float)>& matrix_at, std::span<const float> times) {
    return Resampler(matrix_at).run(times);
}

ClipPlayer::ClipPlayer(const Model& model, const Clip& clip) : model_(model) {
    for (const Channel& channel : clip.channels) {
        if (channel.property != AnimatedProperty::weights) channels_.emplace(channel.node, &channel);
    }
}

bool ClipPlayer::varies(std::uint32_t node) const {
    const std::array chain = {node};
    const glm::dmat4 start = matrix(chain, 0);
    return std::ranges::any_of(key_times(chain),
                               [&](float time) { return !is_same_transform(start, matrix(chain, time)); });
}

glm::dmat4 ClipPlayer::matrix(Chain chain, float time) const {
    glm::dmat4 product(1);
    for (const std::uint32_t number : chain) {
        const Node& rest = model_.nodes[number];
        Node node{
            .translation = rest.translation, .rotation = rest.rotation, .scale = rest.scale, .sheared = rest.sheared};
        for (auto [entry, end] = channels_.equal_range(number); entry != end; ++entry) {
            const Channel& channel = *entry->second;
            Float4 value{};
            sample(channel, time, std::span(value).first(channel.width));
            const glm::vec3 xyz(value[0], value[1], value[2]);
            if (channel.property == AnimatedProperty::translation) node.translation = xyz;
            if (channel.property == AnimatedProperty::rotation) node.rotation = {value[3], xyz};
            if (channel.property == AnimatedProperty::scale) node.scale = xyz;
            node.sheared.reset();
        }
        product *= glm::dmat4(node.local_matrix());
    }
    return product;
}

std::vector<float> ClipPlayer::key_times(Chain chain) const {
    std::vector<float> times = {0};
    for (const std::uint32_t node : chain) {
        for (auto [entry, end] = channels_.equal_range(node); entry != end; ++entry) {
            add_rows(times, entry->second->times);
            if (entry->second->interpolation != Interpolation::step) continue;
            for (const float time : entry->second->times) times.push_back(std::nextafter(time, 0.0F));
        }
    }
    std::ranges::sort(times);
    times.erase(std::ranges::unique(times).begin(), times.end());
    return times;
}

/// A translation, a rotation and an even scale before a node change each of its channels by itself.
std::optional<Motion> ClipPlayer::transformed_keys(const glm::dmat4& before, std::uint32_t node) const {
    if (model_.nodes[node].sheared && !has_channels(node)) return std::nullopt;
    Motion motion = motion_at_rest(model_.nodes[node]);
    for (auto [entry, end] = channels_.equal_range(node); entry != end; ++entry)
        motion.channels[static_cast<std::size_t>(entry->second->property)] = *entry->second;
    if (is_same_transform(before, glm::dmat4(1))) return motion;

    // A mirror is a half turn with a scale of minus one.
    const double scale = std::copysign(glm::length(before[0]), glm::determinant(before));
    const glm::dquat turn = glm::normalize(glm::quat_cast(glm::dmat3(before) / scale));
    if (!is_same_transform(glm::dmat3(before), glm::mat3_cast(turn) * scale)) return std::nullopt;
    for (Channel& channel : motion.channels) {
        for (std::size_t at = 0; at < channel.values.size(); at += channel.width) {
            float* const value = &channel.values[at];
            const glm::dvec3 xyz(value[0], value[1], value[2]);
            const bool is_tangent = channel.interpolation == Interpolation::cubic_spline && at / channel.width % 3 != 1;
            glm::dvec4 changed(xyz * scale, 0);
            if (channel.property == AnimatedProperty::translation)
                changed = before * glm::dvec4(xyz, is_tangent ? 0 : 1);
            if (channel.property == AnimatedProperty::rotation) {
                const glm::dquat product = turn * glm::dquat(value[3], xyz);
                changed = {product.x, product.y, product.z, product.w};
            }
            std::copy_n(convert<Float4>(glm::vec4(changed)).begin(), channel.width, value);
        }
    }
    return motion;
}

std::optional<Motion> ClipPlayer::motion_of(const glm::dmat4& before, Chain chain) const {
    const Chain above = chain.first(chain.size() - 1);
    if (std::ranges::none_of(above, std::bind_front(&ClipPlayer::has_channels, this))) {
        if (std::optional<Motion> own = transformed_keys(before * matrix(above, 0), chain.back())) return own;
    }
    return resample([&](float time) { return before * matrix(chain, time); }, key_times(chain));
}

}  // namespace kiln::cooker
