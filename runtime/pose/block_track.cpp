#include "runtime/pose/block_track.hpp"

#include <algorithm>

namespace kiln::pose {
namespace {

constexpr std::size_t first_rotation = rotation_rows.first * lane_count;

/// The least cosine between the quaternions of two keys, which is a turn of 46 degrees. Up to there, `slerp_rows` is
/// right to about the precision of a float.
constexpr float min_cosine = 0.92F;

class KeyCollector {
public:
    KeyCollector(std::span<const Channel> channels, const Block& rest) : channels_(channels), rest_(rest) {}

    std::vector<float> times;
    std::vector<Block> keys;

    void add_keys_at(float time) {
        const Block before = block_at(time, Channel::Side::before);
        if (!times.empty()) split_wide_turns(time, before);
        add(time, before);
        const Block after = block_at(time, Channel::Side::after);
        if (!is_same_pose(before, after)) add(time, after);
    }

private:
    static Lanes cosines(const Block& a, const Block& b) {
        return dot_quaternions(&a[first_rotation], &b[first_rotation]);
    }

    /// Gives each quaternion the sign that brings it nearer to that of `other`.
    static Block aligned(Block block, const Block& other) {
        const Lanes signs =
            for_each_lane(cosines(block, other), [](float cosine) { return std::copysign(1.0F, cosine); });
        for (std::size_t at = first_rotation; at < rotation_rows.end() * lane_count; at += lane_count)
            store_lanes(&block[at], load_lanes(&block[at]) * signs);
        return block;
    }

    static bool is_same_pose(const Block& a, const Block& b) { return aligned(a, b) == b; }

    [[nodiscard]] Block block_at(float time, Channel::Side side) const {
        Block block = rest_;
        for (const Channel& channel : channels_) {
            const Range rows = property_rows[static_cast<std::size_t>(channel.record.property)];
            Float4 value{};
            channel.sample(time, side, std::span(value).first(rows.count));
            for (std::size_t row = 0; row < rows.count; ++row)
                block[place_in_pose(channel.record.node % lane_count, rows.first + row)] = value[row];
        }
        return block;
    }

    void add(float time, const Block& block) {
        times.push_back(time);
        keys.push_back(keys.empty() ? block : aligned(block, keys.back()));
    }

    /// No turn between two keys is more than half of a whole one, so four parts are enough.
    void split_wide_turns(float end, const Block& block) {
        const Lanes cosine = cosines(block, keys.back());
        const float least =
            std::min({std::abs(cosine[0]), std::abs(cosine[1]), std::abs(cosine[2]), std::abs(cosine[3])});
        const float start = times.back();
        for (int part = 1; least < min_cosine && part < 4; ++part) {
            const float time = start + (end - start) * static_cast<float>(part) / 4;
            if (time < end) add(time, block_at(time, Channel::Side::after));
        }
    }

    std::span<const Channel> channels_;
    const Block& rest_;
};

void lerp_rows(const float* from, const float* to, Lanes share, float* out) {
    for (std::size_t at = 0; at < 3 * lane_count; at += lane_count)
        store_lanes(out + at, load_lanes(from + at) + (load_lanes(to + at) - load_lanes(from + at)) * share);
}

/// sin(share * angle) / sin(angle), as a series in cos(angle) - 1 (Eberly, "A Fast and Accurate Algorithm for Computing
/// SLERP", 2011). All lanes have one share, so the lanes of `factors` can hold its terms.
Lanes slerp_weight(Lanes share, Lanes cosine_less_one) {
    const Lanes factors =
        share * share * Lanes{1.0F / 3, 1.0F / 10, 1.0F / 21, 0} - Lanes{1.0F / 3, 2.0F / 5, 3.0F / 7, 0};
    const Lanes one = all_lanes(1);
    const Lanes third = one + spread<2>(factors) * cosine_less_one;
    const Lanes second = one + spread<1>(factors) * cosine_less_one * third;
    return share * (one + spread<0>(factors) * cosine_less_one * second);
}

void slerp_rows(const float* from, const float* to, Lanes share, float* out) {
    const Lanes cosine_less_one = dot_quaternions(from, to) - all_lanes(1);
    const Lanes first = slerp_weight(all_lanes(1) - share, cosine_less_one);
    const Lanes second = slerp_weight(share, cosine_less_one);
    for (std::size_t at = 0; at < rotation_rows.count * lane_count; at += lane_count)
        store_lanes(out + at, load_lanes(from + at) * first + load_lanes(to + at) * second);
}

}  // namespace

BlockTrack::BlockTrack(std::span<const Channel> channels, std::vector<float>& times, Pose start)
    : first_float_(channels[0].record.node / lane_count * block_floats) {
    Block at_rest{};
    std::copy_n(&start[first_float_], block_floats, at_rest.begin());
    KeyCollector collector(channels, at_rest);
    for (const float time : times) collector.add_keys_at(time);
    keep_what_moves(collector.keys);
    std::ranges::copy(collector.keys[0], &start[first_float_]);
    times = std::move(collector.times);
}

void BlockTrack::keep_what_moves(std::span<const Block> keys) {
    const auto rows_of = [](const Block& key, std::size_t property) {
        return std::span(key).subspan(property_rows[property].first * lane_count,
                                      property_rows[property].count * lane_count);
    };
    for (std::size_t property = 0; property < moves_.size(); ++property) {
        const auto differs = [&](const Block& key) {
            return !std::ranges::equal(rows_of(key, property), rows_of(keys[0], property));
        };
        moves_[property] = std::ranges::any_of(keys, differs);
        if (moves_[property]) key_floats_ += rows_of(keys[0], property).size();
    }
    keys_.reserve(keys.size() * key_floats_);
    for (const Block& key : keys) {
        for (std::size_t property = 0; property < moves_.size(); ++property) {
            if (moves_[property])
                keys_.insert(keys_.end(), rows_of(key, property).begin(), rows_of(key, property).end());
        }
    }
}

void BlockTrack::sample(KeyPair keys, float* pose) const {
    float* const out = pose + first_float_;
    const Lanes share = all_lanes(keys.share);
    const float* const from = keys_.data() + keys.from * key_floats_;
    const float* const to = keys_.data() + keys.to * key_floats_;
    const std::size_t rotation = moves_[0] ? first_rotation : 0;
    const std::size_t scale = key_floats_ - property_rows[2].count * lane_count;
    if (moves_[1]) slerp_rows(from + rotation, to + rotation, share, out + first_rotation);
    if (moves_[0]) lerp_rows(from, to, share, out);
    if (moves_[2]) lerp_rows(from + scale, to + scale, share, out + property_rows[2].first * lane_count);
}

std::size_t BlockTrack::memory_size() const {
    return sizeof *this + keys_.size() * sizeof(float);
}

}  // namespace kiln::pose
