#include "tests/bench/peers.hpp"

#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <draco/compression/decode.h>
#include <draco/compression/encode.h>
#include <fcntl.h>
#include <meshoptimizer.h>
#include <simdjson.h>
#include <unistd.h>

#include <assimp/Importer.hpp>

#include "cooker/base/threads/parallel.hpp"
#include "tests/bench/scene_files.hpp"

namespace kiln::bench {
namespace {

std::pair<VkBuffer, VkDeviceMemory> make_buffer(const example::Gpu& gpu, std::size_t size, VkBufferUsageFlags usage,
                                                VkMemoryPropertyFlags flags, example::Cleanup& cleanup) {
    VkBuffer buffer =
        cleanup.create(gpu.device, VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size, usage},
                       vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements needs{};
    vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
    VkDeviceMemory memory = gpu.allocate(needs, flags, cleanup);
    example::check(vkBindBufferMemory(gpu.device, buffer, memory, 0), "binding memory");
    return {buffer, memory};
}

double area_of(glm::dvec3 a, glm::dvec3 b, glm::dvec3 c) {
    return glm::length(glm::cross(b - a, c - a)) / 2;
}

void upload_mesh(const aiMesh& mesh, Uploads& uploads) {
    using Vertex = std::array<float, 8>;
    uploads.add(mesh.mNumVertices * sizeof(Vertex), [&](std::byte* out) {
        for (std::size_t at = 0; at < mesh.mNumVertices; ++at) {
            const aiVector3D p = mesh.mVertices[at];
            const aiVector3D n = mesh.HasNormals() ? mesh.mNormals[at] : aiVector3D();
            const aiVector3D t = mesh.HasTextureCoords(0) ? mesh.mTextureCoords[0][at] : aiVector3D();
            store(out + at * sizeof(Vertex), Vertex{p.x, p.y, p.z, n.x, n.y, n.z, t.x, t.y});
        }
    });
    uploads.add(std::size_t{mesh.mNumFaces} * 12, [&](std::byte* out) {
        for (std::size_t at = 0; at < mesh.mNumFaces; ++at) std::memcpy(out + at * 12, mesh.mFaces[at].mIndices, 12);
    });
}

/// A compressed buffer view of a gltfpack file.
struct View {
    View(simdjson::dom::element packed, const std::byte* binary)
        : source(reinterpret_cast<const unsigned char*>(binary) + std::uint64_t{packed["byteOffset"]},
                 std::uint64_t{packed["byteLength"]}),
          count(packed["count"]),
          stride(packed["byteStride"]) {
        const std::string_view mode = packed["mode"];
        decoder = mode == "ATTRIBUTES"  ? meshopt_decodeVertexBuffer
                  : mode == "TRIANGLES" ? triangle_decoder
                                        : sequence_decoder;
        std::string_view filter;
        is_octahedral = packed["filter"].get(filter) == simdjson::SUCCESS && filter == "OCTAHEDRAL";
    }

    [[nodiscard]] std::size_t size() const { return count * stride; }
    [[nodiscard]] std::size_t triangles() const { return decoder == triangle_decoder ? count / 3 : 0; }

    void decode(std::byte* out) const {
        if (decoder(out, count, stride, source.data(), source.size()) != 0)
            throw std::runtime_error("a gltfpack file does not decode");
        if (is_octahedral) meshopt_decodeFilterOct(out, count, stride);
    }

    using Decoder = int (*)(void*, std::size_t, std::size_t, const unsigned char*, std::size_t);
    static constexpr Decoder triangle_decoder = meshopt_decodeIndexBuffer;
    static constexpr Decoder sequence_decoder = meshopt_decodeIndexSequence;

    std::span<const unsigned char> source;
    std::uint64_t count;
    std::uint64_t stride;
    Decoder decoder;
    bool is_octahedral;
    std::size_t offset = 0;  ///< In staging memory.
};

std::vector<View> views_in(const std::byte* glb) {
    thread_local simdjson::dom::parser parser;
    const std::size_t json_size = load<std::uint32_t>(glb + 12);
    const simdjson::dom::element root = parser.parse(reinterpret_cast<const char*>(glb + 20), json_size);
    std::vector<View> views;
    for (const simdjson::dom::element view : simdjson::dom::array(root["bufferViews"])) {
        if (simdjson::dom::element packed;
            view["extensions"]["EXT_meshopt_compression"].get(packed) == simdjson::SUCCESS)
            views.emplace_back(packed, glb + 28 + json_size);
    }
    return views;
}

}  // namespace

Staging::Staging(const example::Gpu& gpu, std::size_t size) : capacity(size) {
    const auto made = make_buffer(gpu, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                                  VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, cleanup);
    buffer = made.first;
    example::check(vkMapMemory(gpu.device, made.second, 0, size, 0, reinterpret_cast<void**>(&data)), "mapping memory");
}

void Uploads::add(std::size_t size, const std::function<void(std::byte*)>& fill) {
    const Staging staging(gpu_, size);
    fill(staging.data);
    add_from(staging.buffer, size);
}

void Uploads::add_from(VkBuffer staging, std::size_t size) {
    constexpr VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT;
    VkBuffer buffer = make_buffer(gpu_, size, usage, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, cleanup_).first;
    const VkBufferCopy region{0, 0, size};
    gpu_.run([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, staging, buffer, 1, &region); });
}

void read_into(const fs::path& path, std::byte* to, std::size_t size) {
    const int file = open(path.c_str(), O_RDONLY);
    const ssize_t got = read(file, to, size);
    close(file);
    if (got != static_cast<ssize_t>(size)) fail({path}, "cannot read");
}

Delivery load_with_assimp(std::span<const fs::path> files, Uploads& uploads, AssimpUse use) {
    Delivery delivery;
    Assimp::Importer importer;
    for (const fs::path& file : files) {
        const aiScene* const scene = importer.ReadFile(
            file.string(), aiProcess_Triangulate | (use.welds ? aiProcess_JoinIdenticalVertices : 0U));
        if (scene == nullptr) fail({file}, "{}", importer.GetErrorString());
        for (const aiMesh* mesh : std::span(scene->mMeshes, scene->mNumMeshes)) {
            if ((mesh->mPrimitiveTypes & (aiPrimitiveType_POINT | aiPrimitiveType_LINE)) != 0) continue;
            upload_mesh(*mesh, uploads);
            delivery.triangles += mesh->mNumFaces;
            for (const aiFace& face : std::span(mesh->mFaces, use.sums_area ? mesh->mNumFaces : 0)) {
                const auto corner = [&](int at) { return convert<glm::vec3>(mesh->mVertices[face.mIndices[at]]); };
                delivery.area += area_of(corner(0), corner(1), corner(2));
            }
        }
    }
    return delivery;
}

Delivery load_gltfpack_files(std::span<const fs::path> files, Uploads& uploads) {
    Delivery delivery;
    Bytes bytes;
    for (const fs::path& file : files) {
        const std::size_t size = fs::file_size(file);
        bytes.resize(std::max(bytes.size(), size));
        read_into(file, bytes.data(), size);
        for (const View& view : views_in(bytes.data())) {
            uploads.add(view.size(), [&](std::byte* out) { view.decode(out); });
            delivery.triangles += view.triangles();
        }
    }
    return delivery;
}

Delivery load_with_meshoptimizer(std::span<const fs::path> files, const Staging& staging, Uploads& uploads) {
    std::vector<FileMapping> mappings(files.size());
    std::vector<std::vector<View>> by_file(files.size());
    parallel_for(files.size(), [&](std::size_t at) {
        mappings[at] = example::check(map_file(files[at]));
        prefetch_now(mappings[at].bytes);
        by_file[at] = views_in(mappings[at].bytes.data());
    });
    std::vector<View> views;
    for (const std::vector<View>& some : by_file) views.insert(views.end(), some.begin(), some.end());
    std::ranges::sort(views, std::greater(), &View::size);
    Delivery delivery;
    std::size_t size = 0;
    for (View& view : views) {
        view.offset = std::exchange(size, (size + view.size() + 15) / 16 * 16);
        delivery.triangles += view.triangles();
    }
    if (size > staging.capacity) fail({}, "the staging buffer is too small");
    parallel_for(views.size(), [&](std::size_t at) { views[at].decode(staging.data + views[at].offset); });
    uploads.add_from(staging.buffer, size);
    return delivery;
}

std::vector<Bytes> encode_with_draco(std::span<const fs::path> files) {
    using Type = draco::GeometryAttribute::Type;
    std::vector<Bytes> streams;
    for (const fs::path& file : files) {
        for (const Mesh& source : read_meshes(file)) {
            draco::Mesh mesh;
            draco::Encoder encoder;
            encoder.SetSpeedOptions(3, 3);
            mesh.set_num_points(source.vertex_count());
            for (const auto& [attribute, type, bits] : {std::tuple(Attribute::position, Type::POSITION, 14),
                                                        {Attribute::normal, Type::NORMAL, 8},
                                                        {Attribute::uv0, Type::TEX_COORD, 12}}) {
                draco::GeometryAttribute values;
                values.Init(type, nullptr, static_cast<std::int8_t>(width_of(attribute)), draco::DT_FLOAT32, false,
                            std::int64_t{width_of(attribute)} * 4, 0);
                mesh.attribute(mesh.AddAttribute(values, true, source.vertex_count()))
                    ->buffer()
                    ->Write(0, source[attribute].data(), source[attribute].size() * 4);
                encoder.SetAttributeQuantization(type, bits);
            }
            for (std::size_t at = 0; at < source.indices.size(); at += 3) {
                mesh.AddFace({draco::PointIndex(source.indices[at]), draco::PointIndex(source.indices[at + 1]),
                              draco::PointIndex(source.indices[at + 2])});
            }
            mesh.DeduplicateAttributeValues();
            mesh.DeduplicatePointIds();
            draco::EncoderBuffer stream;
            if (!encoder.EncodeMeshToBuffer(mesh, &stream).ok()) fail({file}, "Draco cannot encode this");
            streams.push_back(to_bytes(*stream.buffer()));
        }
    }
    return streams;
}

Delivery decode_with_draco(std::span<const Bytes> streams, bool sums_area) {
    Delivery delivery;
    for (const Bytes& stream : streams) {
        draco::DecoderBuffer buffer;
        buffer.Init(as_text(stream).data(), stream.size());
        const std::unique_ptr<draco::Mesh> mesh = draco::Decoder().DecodeMeshFromBuffer(&buffer).value();
        delivery.triangles += mesh->num_faces();
        for (draco::FaceIndex face(0); sums_area && face < mesh->num_faces(); ++face) {
            std::array<glm::vec3, 3> corners{};
            for (std::size_t at = 0; at < 3; ++at)
                mesh->attribute(0)->GetMappedValue(mesh->face(face)[at], &corners[at]);
            delivery.area += area_of(corners[0], corners[1], corners[2]);
        }
    }
    return delivery;
}

}  // namespace kiln::bench
