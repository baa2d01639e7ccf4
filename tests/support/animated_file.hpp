#pragma once

#include <random>

#include "tests/support/gltf_file.hpp"

namespace kiln::test {

/// A glTF file of nodes and one clip. Its mesh 0 is a triangle.
class AnimatedFile : public GltfFile {
public:
    explicit AnimatedFile(const std::string& nodes = "[]") : GltfFile(triangle()) {
        json["nodes"] = Json::parse(nodes);
    }

    void animate(std::size_t node, std::string_view path, const std::vector<float>& times,
                 const std::vector<float>& values, const char* interpolation = "LINEAR") {
        const std::size_t input = accessor(times, 1);
        const std::size_t output = accessor(values, path == "weights" ? 1 : path == "rotation" ? 4 : 3);
        Json& clip = json["animations"][0];
        const std::size_t sampler = clip["samplers"].size();
        clip["samplers"].push_back({{"input", input}, {"output", output}, {"interpolation", interpolation}});
        clip["channels"].push_back({{"sampler", sampler}, {"target", {{"node", node}, {"path", path}}}});
    }

    /// Keys at `times` that wander by up to `step` each. A rotation has unit length.
    void animate_at_random(std::size_t node, std::string_view path, const std::vector<float>& times,
                           std::mt19937& random, float step, std::string_view interpolation = "LINEAR") {
        const auto change = [&] { return step * (static_cast<float>(random() % 2001) / 1000 - 1); };
        std::vector<float> value = path == "rotation" ? std::vector<float>{0, 0, 0, 1} : std::vector<float>(3, 1);
        std::vector<float> values;
        for (std::size_t key = 0; key < times.size(); ++key) {
            float squares = 0;
            for (float& part : value) squares += std::pow(part += change(), 2.0F);
            for (float& part : value) part /= path == "rotation" ? std::sqrt(squares) : 1;
            const auto add_tangent = [&] {
                for (std::size_t at = 0; interpolation == "CUBICSPLINE" && at < value.size(); ++at)
                    values.push_back(change());
            };
            add_tangent();
            values.insert(values.end(), value.begin(), value.end());
            add_tangent();
        }
        animate(node, path, times, values, std::string(interpolation).c_str());
    }
};

}  // namespace kiln::test
