#include <cmath>

#include "cooker/import/gltf/parts.hpp"

namespace kiln::cooker::gltf {
namespace {

std::vector<float> finite_floats(const Accessor& accessor) {
    std::vector<float> values = accessor.floats();
    if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); }))
        accessor.json.fail("has a value that is not a finite number");
    return values;
}

Channel read_channel(const Document& document, const Json& sampler, std::uint32_t node, AnimatedProperty property) {
    Channel channel{node, property,
                    static_cast<Interpolation>(sampler["interpolation"].choice(interpolation_names, "LINEAR"))};
    const std::uint32_t width = property == AnimatedProperty::weights    ? 1
                                : property == AnimatedProperty::rotation ? 4
                                                                         : 3;
    channel.times = finite_floats(Accessor(document, sampler["input"]).require_width(1, 1));
    channel.values = finite_floats(Accessor(document, sampler["output"]).require_width(width, width));
    if (channel.times.empty() || !std::ranges::is_sorted(channel.times))
        sampler["input"].fail("must hold times in rising order");

    const std::size_t keys = channel.times.size() * (channel.interpolation == Interpolation::cubic_spline ? 3 : 1);
    channel.width =
        property == AnimatedProperty::weights ? static_cast<std::uint32_t>(channel.values.size() / keys) : width;
    if (channel.width == 0 || channel.values.size() != keys * channel.width) {
        sampler.fail("has {} times, which do not match its {} values", channel.times.size(),
                     channel.values.size() / width);
    }
    return channel;
}

}  // namespace

void read_skins(const Document& document, std::span<const std::uint32_t> node_numbers, Model& model) {
    for (const Json& json : document.root["skins"].items()) {
        Skin skin{json.name()};
        for (const Json& joint : json["joints"].items()) {
            skin.joints.push_back(
                {node_numbers[joint.index(node_numbers.size(), "node")], convert<Matrix4>(glm::mat4(1))});
        }
        if (skin.joints.empty()) json.fail("has no joints");
        if (const Json reference = json["inverseBindMatrices"]) {
            const std::vector<float> values = finite_floats(Accessor(document, reference).require_width(16, 16));
            if (values.size() < skin.joints.size() * 16)
                reference.fail("has {} matrices for {} joints", values.size() / 16, skin.joints.size());
            for (std::size_t at = 0; at < skin.joints.size(); ++at)
                std::copy_n(&values[at * 16], 16, skin.joints[at].inverse_bind.begin());
        }
        model.skins.push_back(std::move(skin));
    }
}

void read_clips(const Document& document, std::span<const std::uint32_t> node_numbers, Warnings& warnings,
                Model& model) {
    for (const Json& json : document.root["animations"].items()) {
        Clip clip{json.name()};
        const std::vector<Json> samplers = json["samplers"].items();
        for (const Json& channel : json["channels"].items()) {
            const Json target = channel["target"];
            const auto property = enum_named<AnimatedProperty>(property_names, target["path"].string());
            if (!property || !target["node"]) {
                warnings.add({document.path}, "dropping animation channels that move no node");
                continue;
            }
            clip.channels.push_back(
                read_channel(document, samplers[channel["sampler"].index(samplers.size(), "sampler")],
                             node_numbers[target["node"].index(node_numbers.size(), "node")], *property));
        }
        if (!clip.channels.empty()) model.clips.push_back(std::move(clip));
    }
}

}  // namespace kiln::cooker::gltf
