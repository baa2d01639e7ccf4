#include "cooker/import/gltf/document.hpp"

#include <charconv>

#include "cooker/base/base64.hpp"
#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/gltf/json_fault.hpp"
#include "cooker/import/gltf/meshopt.hpp"
#include "cooker/import/gltf/names.hpp"
#include "cooker/import/import.hpp"

namespace kiln::cooker::gltf {
namespace {

constexpr std::uint64_t base_memory_budget = std::uint64_t{64} << 20;
constexpr std::uint64_t max_expansion = 1024;

struct Container {
    SharedBytes json;
    std::optional<SharedBytes> binary;
};

Container split_glb(const SourceFile& file) {
    const ByteSpan bytes = file.bytes.span;
    const Location where{file.path};
    if (bytes.size() < 20) fail(where, "the GLB file is cut short in its header");
    const auto version = load<std::uint32_t>(&bytes[4]);
    const auto size = load<std::uint32_t>(&bytes[8]);
    if (version != 2)
        fail(where, "this is a glTF {}.0 file; kiln reads glTF 2.0, so export or convert it again", version);
    if (size > bytes.size())
        fail(where, "the GLB file is cut short: it has {} bytes, but its header says {}", bytes.size(), size);

    Container container;
    for (std::size_t at = 12; at + 8 <= size;) {
        const auto length = load<std::uint32_t>(&bytes[at]);
        const auto type = load<std::uint32_t>(&bytes[at + 4]);
        if (length > size - at - 8) fail(where, "a GLB chunk of {} bytes runs past the end of the file", length);
        if (at == 12 && type == glb_json_chunk) container.json = file.bytes.part(at + 8, length);
        if (type == glb_binary_chunk && !container.binary) container.binary = file.bytes.part(at + 8, length);
        at += 8 + std::size_t{length};
    }
    if (container.json.span.empty()) fail(where, "the GLB file does not start with a JSON chunk");
    return container;
}

/// simdjson says what is wrong but not where, so a second, slower parser is asked for the line.
[[noreturn]] void fail_with_position(std::string_view text, const fs::path& path, simdjson::error_code error) {
    if (error == simdjson::DEPTH_ERROR) fail({path}, "the JSON is nested too deeply");
    const JsonFault fault = find_json_fault(text);
    fail({path, fault.line}, "this is not valid JSON: {}",
         fault.cause.empty() ? simdjson::error_message(error) : fault.cause);
}

bool is_supported(std::string_view extension) {
    constexpr Names<10> supported = {"KHR_mesh_quantization",   "EXT_meshopt_compression", "KHR_draco_mesh_compression",
                                     "EXT_mesh_gpu_instancing", "KHR_texture_transform",   "KHR_lights_punctual",
                                     "MSFT_texture_dds",        "KHR_meshopt_compression", "EXT_texture_webp",
                                     "KHR_texture_basisu"};
    constexpr Names<15> materials = {"unlit",
                                     "variants",
                                     "emissive_strength",
                                     "pbrSpecularGlossiness",
                                     "anisotropy",
                                     "clearcoat",
                                     "diffuse_transmission",
                                     "dispersion",
                                     "ior",
                                     "iridescence",
                                     "sheen",
                                     "specular",
                                     "transmission",
                                     "volume",
                                     "volume_scatter"};
    constexpr std::string_view prefix = "KHR_materials_";
    return contains(supported, extension) ||
           (extension.starts_with(prefix) && contains(materials, extension.substr(prefix.size())));
}

void check_extensions(const Json& root, const Location& where, Warnings& warnings) {
    for (const Json& name : root["extensionsRequired"].items()) {
        if (!is_supported(name.string())) {
            fail(where, "the file requires the extension {}, which kiln does not support; export it without",
                 excerpt(name.string()));
        }
    }
    std::set<std::string_view> kept;
    for (const Json& material : root["materials"].items()) {
        for (const auto& [name, value] : material["extensions"].members()) kept.insert(name);
    }
    for (const Json& name : root["extensionsUsed"].items()) {
        if (!is_supported(name.string()) && !kept.contains(name.string()))
            warnings.add(where, "ignoring the extension {}", excerpt(name.string()));
    }
}

SharedBytes slice(const Json& view, std::span<const SharedBytes> buffers) {
    const SharedBytes& buffer = buffers[view["buffer"].index(buffers.size(), "buffer")];
    const std::uint64_t offset = view["byteOffset"].integer(0);
    const std::uint64_t length = view["byteLength"].integer();
    if (offset + length > buffer.span.size())
        view.fail("ends at byte {}, but its buffer has {}", offset + length, buffer.span.size());
    return buffer.part(offset, length);
}

}  // namespace

Document::Document(const SourceFile& file) : path(file.path), source_size_(file.bytes.span.size()) {
    const Container container = as_text(file.bytes.span).starts_with("glTF") ? split_glb(file) : Container{file.bytes};
    binary_chunk_ = container.binary;
    const SharedBytes decoded = decode_text(container.json);
    const std::string_view text = as_text(decoded.span);
    if (trim(text).empty()) fail({path}, "the file is empty");
    simdjson::dom::element element;
    if (const auto error = parser_.parse(text.data(), text.size()).get(element)) fail_with_position(text, path, error);
    root = {element, "", &path};

    const Json version = root["asset"]["version"];
    if (!version && root["meshes"].is_object())
        fail({path}, "this is a glTF 1.0 file; kiln reads glTF 2.0, so export or convert it again");
    const std::string number = version && !version.is_string() ? version.text() : std::string(version.string());
    const std::string_view least = root["asset"]["minVersion"].string("2.0");
    if ((number != "2" && !number.starts_with("2.")) || least != "2.0") {
        fail({path}, "this is a glTF {} file; kiln reads glTF 2.0, so export or convert it again",
             excerpt(least != "2.0" ? least : number));
    }
    accessors = root["accessors"].items();
}

void Document::load(Sources& sources) {
    check_extensions(root, {path}, sources.warnings);
    std::vector<SharedBytes> buffers;
    for (const Json& buffer : root["buffers"].items()) buffers.push_back(read_buffer(buffer, buffers.empty(), sources));
    source_size_ = std::max(source_size_, sources.bytes_read);

    const std::vector<Json> list = root["bufferViews"].items();
    views.resize(list.size());
    parallel_for(list.size(), [&](std::size_t index) { views[index] = read_view(list[index], buffers); });
}

void Document::charge_memory(std::uint64_t bytes, const Json& claim) const {
    if ((spent_ += bytes) > base_memory_budget + max_expansion * source_size_) {
        claim.fail("claims more data than a file of {} bytes can hold", source_size_);
    }
}

SharedBytes Document::read_buffer(const Json& buffer, bool is_first, Sources& sources) const {
    if (meshopt_extension(buffer)["fallback"].flag()) return {};
    const Json uri = buffer["uri"];
    std::optional<SharedBytes> bytes = uri ? decode_data_uri(uri) : is_first ? binary_chunk_ : std::nullopt;
    std::string name = "its data";
    if (uri && !bytes) {
        name = percent_decoded(uri.string());
        std::optional<SourceFile> file = sources.find(name, {path});
        if (!file && name != uri.string()) file = sources.find(uri.string(), {path});
        if (!file) uri.fail("names '{}', which is not there", name);
        bytes = file->bytes;
        claim_memory(bytes->span.size() * copies_while_importing);
        name = "'" + name + "'";
    }
    if (!bytes) return {};
    const std::uint64_t length = buffer["byteLength"].integer();
    if (length > bytes->span.size())
        buffer.fail("has {} bytes, but {} is cut short at {}", length, name, bytes->span.size());
    return bytes->part(0, length);
}

BufferView Document::read_view(const Json& view, std::span<const SharedBytes> buffers) const {
    const auto stride_of = [](const Json& owner) {
        const std::uint64_t stride = owner["byteStride"].integer(0);
        if (stride > 256) owner["byteStride"].fail("is {}, which is more than the format allows", stride);
        return stride;
    };
    const Json packed = meshopt_extension(view);
    if (!packed) return {slice(view, buffers), stride_of(view)};
    const std::uint64_t count = packed["count"].integer();
    charge_memory(count * stride_of(packed), packed);
    return {SharedBytes::take(decode_meshopt(packed, slice(packed, buffers).span, count, stride_of(packed))),
            stride_of(view)};
}

std::optional<SharedBytes> decode_data_uri(const Json& uri) {
    const std::string_view text = uri.string();
    if (to_lower(text.substr(0, 5)) != "data:") return std::nullopt;
    const std::size_t comma = text.find(',');
    if (comma == std::string_view::npos) uri.fail("is a data URI without a comma");
    std::string data = percent_decoded(text.substr(comma + 1));
    if (!to_lower(text.substr(0, comma)).ends_with(";base64")) return SharedBytes::take(std::move(data));
    std::optional<Bytes> bytes = decode_base64(data);
    if (!bytes) uri.fail("is not valid base64");
    return SharedBytes::take(*std::move(bytes));
}

std::string percent_decoded(std::string_view uri) {
    std::string text;
    for (std::size_t at = uri.find('%'); at != std::string_view::npos; at = uri.find('%')) {
        unsigned char byte = '%';
        const std::string_view digits = uri.substr(at + 1, 2);
        const bool is_escape =
            digits.size() == 2 && std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr == digits.data() + 2;
        text.append(uri, 0, at) += is_escape ? static_cast<char>(byte) : '%';
        uri.remove_prefix(at + (is_escape ? 3 : 1));
    }
    return text.append(uri);
}

void refuse_what_assimp_misreads(const SourceFile& file) {
    const Document document(file);
    const auto refuse = [&](std::string_view what) {
        fail({file.path}, "assimp misreads {}; use --importer direct", what);
    };
    for (const Json& name : document.root["extensionsUsed"].items()) {
        if (contains(Names<4>{"KHR_mesh_quantization", "EXT_mesh_gpu_instancing", "EXT_meshopt_compression",
                              "KHR_meshopt_compression"},
                     name.string()))
            refuse(name.string());
    }
    for (const Json& name : document.root["extensionsRequired"].items()) {
        if (!is_supported(name.string()) || contains(Names<2>{"EXT_texture_webp", "KHR_texture_basisu"}, name.string()))
            refuse(name.string());
    }
    for (const Json& mesh : document.root["meshes"].items()) {
        for (const Json& primitive : mesh["primitives"].items()) {
            for (const auto& [semantic, index] : primitive["attributes"].members()) {
                const Json& accessor = document.accessors[index.index(document.accessors.size(), "accessor")];
                if (semantic.starts_with("TEXCOORD") && accessor["normalized"].flag())
                    refuse("normalised integer texture coordinates");
            }
        }
    }
}

}  // namespace kiln::cooker::gltf
