#pragma once

#include <nlohmann/json.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::test {

/// Builds a glTF document for a test. It starts with one node that shows one mesh of one empty primitive.
class GltfFile {
public:
    using Json = nlohmann::json;

    Json json = Json::parse(R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
                                "meshes": [{"primitives": [{"attributes": {}}]}]})");
    std::string binary;

    Json& primitive() { return json["meshes"][0]["primitives"][0]; }
    Json& attribute(const char* semantic) { return primitive()["attributes"][semantic]; }

    std::size_t view(cooker::ByteSpan bytes) {
        json["bufferViews"].push_back({{"buffer", 0}, {"byteOffset", binary.size()}, {"byteLength", bytes.size()}});
        binary.append(cooker::as_text(bytes)).resize((binary.size() + 3) / 4 * 4);
        return json["bufferViews"].size() - 1;
    }

    template <class Value>
    std::size_t accessor(const std::vector<Value>& values, std::size_t width, bool normalized = false) {
        const int component = std::is_floating_point_v<Value>
                                  ? 5126
                                  : 5120 + static_cast<int>(sizeof(Value) / 2 * 2) + (std::is_signed_v<Value> ? 0 : 1);
        json["accessors"].push_back({{"bufferView", view(cooker::bytes_of(values))},
                                     {"componentType", component},
                                     {"count", values.size() / width},
                                     {"type", width == 1 ? "SCALAR" : "VEC" + std::to_string(width)},
                                     {"normalized", normalized}});
        return json["accessors"].size() - 1;
    }

    /// With the positions (0, 0, 0), (2, 0, 0) and (0, 2, 0).
    static GltfFile triangle() {
        GltfFile file;
        file.attribute("POSITION") = file.accessor<float>({0, 0, 0, 2, 0, 0, 0, 2, 0}, 3);
        return file;
    }

    /// As JSON whose buffer is at `uri`.
    [[nodiscard]] std::string gltf(const std::string& uri) const {
        Json whole = json;
        whole["buffers"][0] = {{"byteLength", binary.size()}, {"uri", uri}};
        return whole.dump(1);
    }

    [[nodiscard]] std::string glb() const {
        Json whole = json;
        whole["buffers"][0] = {{"byteLength", binary.size()}};
        std::string text = whole.dump();
        text.resize((text.size() + 3) / 4 * 4, ' ');
        const auto word = [](std::size_t value) {
            return std::string(cooker::as_text(cooker::bytes_of(std::array{static_cast<std::uint32_t>(value)})));
        };
        return "glTF" + word(2) + word(28 + text.size() + binary.size()) + word(text.size()) + "JSON" + text +
               word(binary.size()) + std::string("BIN\0", 4) + binary;
    }
};

}  // namespace kiln::test
