#include "cooker/tools/glb_writer.hpp"

#include "formats/limits.hpp"

namespace kiln::cooker {

std::size_t GlbWriter::add(const char* array, Json item) {
    document[array].push_back(std::move(item));
    return document[array].size() - 1;
}

std::size_t GlbWriter::add_view(ByteSpan bytes) {
    const std::size_t offset = binary_.size();
    append(binary_, bytes);
    binary_.resize(align_up(binary_.size(), 4));
    return add("bufferViews", {{"buffer", 0}, {"byteOffset", offset}, {"byteLength", bytes.size()}});
}

std::size_t GlbWriter::add_accessor(ByteSpan bytes, gltf::Component component, std::size_t count, std::uint32_t width) {
    return add("accessors", {{"bufferView", add_view(bytes)},
                             {"componentType", component},
                             {"count", count},
                             {"type", width == 16 ? "MAT4" : gltf::type_names[width - 1]}});
}

std::size_t GlbWriter::add_floats(std::span<const float> values, std::uint32_t width, bool with_bounds) {
    const std::size_t index = add_accessor(bytes_of(values), gltf::Component::f32, values.size() / width, width);
    if (!with_bounds || values.empty()) return index;
    std::vector<float> low(values.begin(), values.begin() + width);
    std::vector<float> high = low;
    for (std::size_t at = 0; at < values.size(); ++at) {
        low[at % width] = std::min(low[at % width], values[at]);
        high[at % width] = std::max(high[at % width], values[at]);
    }
    document["accessors"][index].update({{"min", low}, {"max", high}});
    return index;
}

Bytes GlbWriter::finish() {
    if (!binary_.empty()) add("buffers", {{"byteLength", binary_.size()}});
    if (!extensions_.empty()) document["extensionsUsed"] = extensions_;
    std::string text = document.dump(-1, ' ', false, Json::error_handler_t::replace);
    text.resize(align_up(text.size(), 4), ' ');
    const std::uint64_t size = 20 + text.size() + (binary_.empty() ? 0 : 8 + binary_.size());
    if (size > 0xFFFFFFFF) fail({}, "the export would be {} bytes, but GLB ends at 4 GiB; use 'kiln extract'", size);

    Bytes file = to_bytes(std::string_view("glTF"));
    append_value(file, std::array{2U, static_cast<std::uint32_t>(size), count_of(text), gltf::glb_json_chunk});
    append(file, bytes_of(text));
    if (!binary_.empty()) append_value(file, std::array{count_of(binary_), gltf::glb_binary_chunk});
    append(file, binary_);
    return file;
}

Json named(std::string_view name) {
    return name.empty() ? Json::object() : Json{{"name", name}};
}

Json parse_or_null(std::string_view text) {
    // Writing JSON recurses, so nesting is cut off where the reader of glTF would have refused it.
    const auto is_shallow = [](int depth, Json::parse_event_t, Json&) { return depth <= 1024; };
    Json value = Json::parse(text, is_shallow, false);
    return value.is_discarded() ? Json() : value;
}

void add_extras(Json& object, std::string_view text) {
    if (Json extras = parse_or_null(text); !extras.is_null()) object["extras"] = std::move(extras);
}

}  // namespace kiln::cooker
