// Loading sorts a clip's channels into a track for each block of nodes. Splines and morph weights, which are rare or
// few, keep their own keys and are played one by one.
#include <algorithm>
#include <map>

#include "formats/limits.hpp"
#include "runtime/pack/pack_data.hpp"
#include "runtime/pose/block_track.hpp"
#include "runtime/pose/root_motion.hpp"

namespace kiln::pose {

struct ClipData {
    /// Its keys are in `own_keys`, and its node is numbered within the model.
    struct LoneChannel {
        ChannelRecord record;
        std::size_t first_float;  ///< In the pose.
        std::size_t count;
    };

    struct TrackGroup {
        Timeline timeline;
        std::vector<BlockTrack> tracks;
    };

    std::shared_ptr<const SkeletonData> skeleton;
    float duration = 0;
    std::vector<float> start{};  ///< A pose that has all that does not move.
    std::vector<TrackGroup> groups{};
    std::vector<LoneChannel> lone_channels{};
    std::vector<float> own_keys{};
    std::vector<float> root_keys{};
};

namespace {

void add_lone_channel(ClipData& clip, const Channel& channel) {
    ClipData::LoneChannel lone{channel.record, 0, channel.record.width};
    if (channel.record.property != AnimatedProperty::weights) {
        lone.first_float =
            place_in_pose(lone.record.node, property_rows[static_cast<std::size_t>(lone.record.property)].first);
    } else if (const SkeletonData::MorphedNode* const morphed = clip.skeleton->find_morphed(lone.record.node)) {
        lone.first_float = morphed->first;
        lone.count = std::min(lone.count, morphed->count);
    } else {
        return;
    }
    lone.record.first_time = static_cast<std::uint32_t>(clip.own_keys.size());
    lone.record.first_value = lone.record.first_time + lone.record.key_count;
    clip.own_keys.insert(clip.own_keys.end(), channel.times.begin(), channel.times.end());
    clip.own_keys.insert(clip.own_keys.end(), channel.values.begin(), channel.values.end());
    clip.lone_channels.push_back(lone);
}

std::vector<float> all_times(std::span<const Channel> channels) {
    std::vector<float> times;
    for (const Channel& channel : channels) times.insert(times.end(), channel.times.begin(), channel.times.end());
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

/// Clips are mostly baked at a frame rate. A block that has keys on most of those frames gets them on all, so that one
/// search serves many blocks.
void add_tracks(ClipData& clip, std::vector<Channel> channels) {
    const auto block_of = [](const Channel& channel) { return channel.record.node / lane_count; };
    std::ranges::stable_sort(channels, {}, block_of);
    const std::vector<float> frames = all_times(channels);
    std::map<std::vector<float>, std::vector<BlockTrack>> by_times;
    for (auto first = channels.begin(); first != channels.end();) {
        const auto end = std::ranges::upper_bound(first, channels.end(), block_of(*first), {}, block_of);
        std::vector<float> times = all_times({first, end});
        if (times.size() * 3 >= frames.size() * 2) times = frames;
        if (BlockTrack track({first, end}, times, clip.start); track.moves())
            by_times[times].push_back(std::move(track));
        first = end;
    }
    for (auto& [times, tracks] : by_times) clip.groups.push_back({Timeline(times), std::move(tracks)});
}

Result<std::shared_ptr<const ClipData>> load_clip(const std::shared_ptr<const SkeletonData>& skeleton,
                                                  std::optional<std::uint32_t> index) {
    const PackData& pack = PackData::of(skeleton->pack);
    if (!index || !skeleton->model.clips.contains(*index))
        return pack.error(ErrorCode::not_found,
                          "'" + std::string(skeleton->pack.text(skeleton->model.name)) + "' has no such clip");
    const ClipRecord& record = pack.tables.clips[*index];
    std::vector<float> keys(static_cast<std::size_t>(pack.tables.blobs[record.blob].size / sizeof(float)));
    KILN_TRY(skeleton->pack.decode_blob(record.blob, std::as_writable_bytes(std::span(keys))));
    if (!std::isfinite(record.duration) || !std::ranges::all_of(keys, [](float key) { return std::isfinite(key); }))
        return pack.damaged("clips", *index, "has a key that is not a finite number");

    const auto clip = std::make_shared<ClipData>(ClipData{skeleton, record.duration, skeleton->rest});
    std::vector<Channel> for_tracks;
    for (ChannelRecord own : pack.tables.channels[record.channels]) {
        own.node -= skeleton->model.nodes.first;
        const Channel channel(own, keys);
        if (!std::ranges::is_sorted(channel.times)) return pack.damaged("clips", *index, "has times that go back");
        if (own.property == AnimatedProperty::weights || own.interpolation == Interpolation::cubic_spline) {
            add_lone_channel(*clip, channel);
        } else {
            for_tracks.push_back(channel);
        }
    }
    add_tracks(*clip, std::move(for_tracks));
    const auto root_keys =
        std::span(keys).subspan(record.first_root_key, std::size_t{record.root_key_count} * root_key_width);
    clip->root_keys.assign(root_keys.begin(), root_keys.end());
    return std::shared_ptr<const ClipData>(clip);
}

void sample_lone_channel(const ClipData::LoneChannel& lone, std::span<const float> keys, float time, Pose out) {
    const Channel channel(lone.record, keys);
    if (lone.record.property == AnimatedProperty::weights)
        return channel.sample(time, Channel::Side::after, out.subspan(lone.first_float, lone.count));
    Float4 value{};
    channel.sample(time, Channel::Side::after, std::span(value).first(lone.count));
    for (std::size_t row = 0; row < lone.count; ++row) out[lone.first_float + row * lane_count] = value[row];
}

}  // namespace

Result<Clip> Clip::load(const Skeleton& skeleton, ClipId clip) {
    const auto data = load_clip(skeleton.data_, skeleton.data_->pack.find_clip(clip));
    return data ? Result<Clip>(Clip(*data)) : data.error();
}

Result<Clip> Clip::load(const Skeleton& skeleton, std::string_view name) {
    const auto data = load_clip(skeleton.data_, skeleton.data_->pack.find_clip(skeleton.data_->id, name));
    return data ? Result<Clip>(Clip(*data)) : data.error();
}

float Clip::duration() const {
    return data_->duration;
}

std::size_t Clip::memory_size() const {
    std::size_t size = sizeof(ClipData) + data_->lone_channels.size() * sizeof(ClipData::LoneChannel) +
                       (data_->start.size() + data_->own_keys.size() + data_->root_keys.size()) * sizeof(float);
    for (const auto& [timeline, tracks] : data_->groups) {
        size += timeline.memory_size();
        for (const BlockTrack& track : tracks) size += track.memory_size();
    }
    return size;
}

KILN_FLATTEN bool Clip::sample(double time, Playback playback, Pose out) const {
    const ClipData& clip = *data_;
    if (out.size() < clip.skeleton->rest.size()) return false;
    const float within = ClipTime(time, clip.duration, playback).within;
    std::ranges::copy(clip.start, out.begin());
    for (const auto& [timeline, tracks] : clip.groups) {
        const KeyPair keys = timeline.find(within);
        for (const BlockTrack& track : tracks) track.sample(keys, out.data());
    }
    for (const ClipData::LoneChannel& lone : clip.lone_channels) sample_lone_channel(lone, clip.own_keys, within, out);
    return true;
}

RootMotion Clip::root_motion(double from, double to, Playback playback) const {
    return root_motion_between(data_->root_keys, data_->duration, {from, data_->duration, playback},
                               {to, data_->duration, playback});
}

}  // namespace kiln::pose
