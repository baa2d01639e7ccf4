// A key has flags and four numbers, which runs of keys share. For user tangents they hold its outgoing slope, the next
// key's incoming one, and both weights. Automatic and TCB tangents are not stored, and there the numbers steer how they
// follow from the neighbouring keys.
#include "cooker/import/fbx/curves.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <utility>

namespace kiln::cooker::fbx {
namespace {

using Key = Curve::Key;
using Numbers = std::array<float, 4>;

enum Flag : std::uint32_t {
    stepped = 0x2,
    cubic = 0x8,
    steps_early = 0x100,  ///< With `stepped`: the span has the value of its end.
    tcb = 0x200,
    user = 0x400,
    flat_beside_equal = 0x1000,
    time_independent = 0x2000,
    never_overshoots = 0x4000,
    has_out_weight = 0x1000000,
    has_next_in_weight = 0x2000000,
};

enum ExtrapolationMode : char { accumulating = 'A', keeping_slope = 'K', mirrored = 'M', repeating = 'R' };

bool is_cycle(char mode) {
    return mode == accumulating || mode == mirrored || mode == repeating;
}

/// A frame that should fall on a key may miss it by rounding, which would show where the curve steps.
constexpr double time_tolerance = 1e-7;

/// A key's neighbourhood. At an end of the curve, one side is missing.
struct Slopes {
    Slopes(std::span<const Key> keys, std::size_t at)
        : span_before(at == 0 ? 0 : keys[at].time - keys[at - 1].time),
          span_after(at + 1 == keys.size() ? 0 : keys[at + 1].time - keys[at].time),
          before(span_before > 0 ? (keys[at].value - keys[at - 1].value) / span_before : 0),
          after(span_after > 0 ? (keys[at + 1].value - keys[at].value) / span_after : 0) {}

    double span_before;
    double span_after;
    double before;
    double after;

    [[nodiscard]] bool is_end() const { return span_before <= 0 || span_after <= 0; }
};

/// Kochanek and Bartels (1984).
void solve_tcb(Key& key, const Slopes& slopes, const Numbers& numbers) {
    const auto [tension, continuity, bias, unused] = numbers;
    const double share = (1.0 - tension) * (slopes.is_end() ? 1 : 0.5);
    const double from_before = share * (1.0 + bias) * slopes.before;
    const double from_after = share * (1.0 - bias) * slopes.after;
    key.in.slope = from_before * (1.0 - continuity) + from_after * (1.0 + continuity);
    key.out.slope = from_before * (1.0 + continuity) + from_after * (1.0 - continuity);
}

/// A bias of 1 leans the slope all the way to the next key. Beyond 5, it adds a slope of its own.
double automatic_slope(const Key& key, const Slopes& slopes, double bias) {
    const auto has = [&](Flag flag) { return (key.flags & flag) != 0; };
    const double overshoot = std::max(std::abs(bias) - 5, 0.0);
    const double excess = has(time_independent) ? 0 : 40 * overshoot * overshoot;
    const bool has_equal_neighbor =
        (slopes.span_before > 0 && slopes.before == 0) || (slopes.span_after > 0 && slopes.after == 0);
    if (has(flat_beside_equal) && has_equal_neighbor) return 0;
    if (slopes.is_end()) return has(never_overshoots) ? 0 : slopes.before + slopes.after + std::copysign(excess, bias);

    // The slope from neighbour to neighbour, or else the mean of both sides.
    double slope = glm::mix(slopes.after, slopes.before, slopes.span_before / (slopes.span_before + slopes.span_after));
    if (!has(time_independent)) {
        slope = (slopes.before + slopes.after) / 2;
        const double lean = (bias > 0 ? slopes.after : slopes.before) - slope;
        slope += lean * std::abs(bias) + std::copysign(excess, std::abs(lean) > 1e-5 ? lean : bias);
    }
    if (!has(never_overshoots)) return slope;
    const double sign = slope < 0 ? -1 : 1;
    const auto steepest = [&](double side, double weight) {
        return weight > 0 ? std::max(sign * side / weight, 0.0) : 0;
    };
    return sign *
           std::min({sign * slope, steepest(slopes.before, key.in.weight), steepest(slopes.after, key.out.weight)});
}

/// Sets the key's tangents, and returns the incoming one of the next as far as this key decides it.
Curve::Tangent solve_tangents(Key& key, const Slopes& slopes, const Numbers& numbers) {
    if ((key.flags & stepped) != 0) return {};
    if ((key.flags & cubic) == 0) return key.out = {slopes.after};

    Curve::Tangent next{numbers[1]};
    key.out.slope = numbers[0];
    const auto weights = std::bit_cast<std::array<std::uint16_t, 2>>(numbers[2]);
    if ((key.flags & has_out_weight) != 0) key.out.weight = std::min(weights[0] / 10000.0, 1.0);
    if ((key.flags & has_next_in_weight) != 0) next.weight = std::min(weights[1] / 10000.0, 1.0);
    if ((key.flags & tcb) != 0) {
        solve_tcb(key, slopes, numbers);
        return {};
    }
    if ((key.flags & user) != 0) return next;

    // In place of the slopes, the file has a bias for each side, in percent.
    const double in_bias = slopes.span_before > 0 ? -key.in.slope / 100 : key.out.slope / 100;
    const double out_bias = slopes.span_after > 0 ? key.out.slope / 100 : in_bias;
    key.in.slope = automatic_slope(key, slopes, in_bias);
    key.out.slope = automatic_slope(key, slopes, out_bias);
    return next;
}

double bezier(double start, double first, double second, double end, double at) {
    const double rest = 1 - at;
    return rest * rest * (rest * start + 3 * at * first) + at * at * (3 * rest * second + at * end);
}

/// Weights make time a curve of its own, which rises and can so be inverted by halving.
double parameter_for(double share, double out_weight, double in_weight) {
    if (out_weight == Curve::Tangent().weight && in_weight == out_weight) return share;
    constexpr int halvings = 32;
    double at = 0.5;
    for (int step = 2; step < halvings; ++step)
        at += std::ldexp(bezier(0, out_weight, 1 - in_weight, 1, at) < share ? 1 : -1, -step);
    return at;
}

/// Newer text files write the bits of each float as an integer.
std::vector<float> read_attribute_numbers(const Document& document, const Element& element) {
    constexpr std::uint32_t first_version_with_bits = 7200;
    if (document.tree.is_binary || document.tree.version < first_version_with_bits)
        return document.numbers<float>(element);
    std::vector<float> numbers;
    for (const std::int32_t bits : document.numbers<std::int32_t>(element))
        numbers.push_back(std::bit_cast<float>(bits));
    return numbers;
}

}  // namespace

Curve::Curve(const Document& document, const Object& object) {
    const auto times = document.numbers<std::int64_t>(object["KeyTime"]);
    const auto values = document.numbers<float>(object["KeyValueFloat"]);
    const auto flags = document.numbers<std::int32_t>(object["KeyAttrFlags"]);
    const auto run_lengths = document.numbers<std::int32_t>(object["KeyAttrRefCount"]);
    std::vector<float> numbers = read_attribute_numbers(document, object["KeyAttrDataFloat"]);
    if (times.size() != values.size() || !std::ranges::is_sorted(times))
        fail(document.where(object), "an animation curve does not have one value for each time, in rising order");
    document.charge_memory(times.size() * sizeof(Key));
    for (std::size_t at = 0; at < times.size(); ++at)
        keys.push_back({static_cast<double>(times[at]) / document.ticks_per_second, values[at]});

    numbers.resize(std::max<std::size_t>(flags.size(), 1) * 4);
    Tangent incoming;
    for (std::size_t at = 0, run = 0, run_start = 0; at < keys.size(); ++at) {
        while (run + 1 < std::min(flags.size(), run_lengths.size()) &&
               std::cmp_greater_equal(at - run_start, run_lengths[run])) {
            run_start = at;
            ++run;
        }
        keys[at].flags = flags.empty() ? 0 : flags[run];
        keys[at].in = incoming;
        incoming = solve_tangents(keys[at], Slopes(keys, at), load<Numbers>(&bytes_of(numbers)[run * sizeof(Numbers)]));
    }

    for (const auto& [extrapolation, name] :
         {std::pair(&before_, "Pre-Extrapolation"), {&after_, "Post-Extrapolation"}}) {
        const Element& type = object[name]["Type"];
        *extrapolation = {type.text().empty() ? static_cast<char>(type.integer(0, 'C')) : type.text()[0],
                          object[name]["Repetition"].integer(0, -1)};
    }
}

double Curve::at(double time) const {
    if (time < keys.front().time - time_tolerance) return beyond(time, true);
    return time > keys.back().time + time_tolerance ? beyond(time, false) : within(time);
}

void Curve::add_key_times(double start, double end, std::vector<double>& times) const {
    const double first = keys.front().time;
    const double period = keys.back().time - first;
    std::vector<double> offsets;
    for (std::size_t at = 0; at < keys.size(); ++at) {
        offsets.push_back(keys[at].time - first);
        const bool steps =
            (keys[at].flags & stepped) != 0 && at + 1 < keys.size() && keys[at].value != keys[at + 1].value;
        if (!steps) continue;
        const double gap = step_duration(keys[at + 1].time - start);
        offsets.push_back(((keys[at].flags & steps_early) != 0 ? keys[at].time + gap : keys[at + 1].time - gap) -
                          first);
    }
    const auto add = [&](double time) {
        if (time > start && time < end) times.push_back(time);
    };
    for (const double offset : offsets) add(first + offset);

    constexpr double max_repeated_keys = 1 << 16;
    if (period <= 0 || (end - start + 2 * period) / period * static_cast<double>(offsets.size()) > max_repeated_keys)
        return;
    const double first_cycle = std::floor((start - first) / period);
    for (int count = 0; count <= (end - start) / period + 1; ++count) {
        const double cycle = first_cycle + count;
        const char mode = (cycle < 0 ? before_ : after_).mode;
        if (cycle == 0 || !is_cycle(mode)) continue;
        const double from = first + cycle * period;
        const bool runs_back = mode == mirrored && std::fmod(cycle, 2) != 0;
        for (const double offset : offsets) add(from + (runs_back ? period - offset : offset));
        // A plain repeat jumps back to its first value.
        if (mode != repeating) continue;
        add(from + step_duration(from - start));
        add(from + period - step_duration(from + period - start));
    }
}

double Curve::within(double time) const {
    const auto next = std::ranges::upper_bound(keys, time + time_tolerance, {}, &Key::time);
    if (next == keys.begin()) return next->value;
    const Key& key = next[-1];
    if (next == keys.end() || time <= key.time + time_tolerance) return key.value;
    if ((key.flags & stepped) != 0) return (key.flags & steps_early) != 0 ? next->value : key.value;
    const double span = next->time - key.time;
    const double share = (time - key.time) / span;
    if ((key.flags & cubic) == 0) return glm::mix(key.value, next->value, share);
    return bezier(key.value, key.value + key.out.slope * key.out.weight * span,
                  next->value - next->in.slope * next->in.weight * span, next->value,
                  parameter_for(share, key.out.weight, next->in.weight));
}

double Curve::beyond(double time, bool is_before) const {
    const auto [mode, repeats] = is_before ? before_ : after_;
    const Key& near = is_before ? keys.front() : keys.back();
    const Key& far = is_before ? keys.back() : keys.front();
    if (mode == keeping_slope) return near.value + (is_before ? near.out.slope : near.in.slope) * (time - near.time);
    if (!is_cycle(mode) || repeats == 0 || near.time == far.time) return near.value;

    const double rounds = (time - near.time) / (near.time - far.time) + time_tolerance;
    const double whole = std::floor(repeats > 0 ? std::min(rounds, static_cast<double>(repeats - 1)) : rounds);
    const double share = std::clamp(rounds - whole - time_tolerance, 0.0, 1.0);
    const bool runs_back = mode == mirrored && std::fmod(whole, 2) == 0;
    const double value = within(glm::mix(far.time, near.time, runs_back ? 1 - share : share));
    return mode == accumulating ? value + (near.value - far.value) * (whole + 1) : value;
}

}  // namespace kiln::cooker::fbx
