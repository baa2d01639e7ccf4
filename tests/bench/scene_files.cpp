#include "tests/bench/scene_files.hpp"

#include <fstream>
#include <random>

#include "cooker/geometry/normals.hpp"
#include "cooker/import/import.hpp"
#include "tests/bench/report.hpp"
#include "tests/support/gltf_file.hpp"

namespace kiln::bench {
namespace {

/// A patch of rough, rolling ground with `cells` squared quads.
Mesh terrain(std::uint32_t cells, std::uint32_t seed) {
    std::minstd_rand chance(seed + 1);
    const auto random = [&] { return static_cast<float>(chance() % 1000) / 1000; };
    const glm::vec2 waves(3 + 20 * random(), 3 + 20 * random());
    Mesh mesh;
    for (std::uint32_t at = 0; at < (cells + 1) * (cells + 1); ++at) {
        const glm::vec2 uv = (glm::vec2(at % (cells + 1), at / (cells + 1)) + glm::vec2(random(), random()) / 8.0F) /
                             static_cast<float>(cells + 1);
        const float phase = glm::dot(uv, waves);
        const glm::vec3 normal = glm::normalize(glm::vec3(-waves * std::cos(phase), 20));
        mesh[Attribute::position].insert(mesh[Attribute::position].end(), {uv.x, uv.y, std::sin(phase) / 20});
        mesh[Attribute::normal].insert(mesh[Attribute::normal].end(), {normal.x, normal.y, normal.z});
        mesh[Attribute::uv0].insert(mesh[Attribute::uv0].end(), {uv.x, uv.y});
        if (at > cells && at % (cells + 1) != 0)
            mesh.indices.insert(mesh.indices.end(), {at - cells - 2, at - cells - 1, at, at - cells - 2, at, at - 1});
    }
    return mesh;
}

void write_glb(const fs::path& path, std::span<const Mesh> meshes) {
    test::GltfFile file;
    // gltfpack drops UVs that no texture uses, so each file has a material with a one-texel image.
    file.json.update(test::GltfFile::Json::parse(
        R"({"materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}], "textures": [{"source": 0}],
        "images": [{"uri": "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGP4DwABAQEAsTj2FAAAAABJRU5ErkJggg=="}]})"));
    for (std::size_t at = 0; at < meshes.size(); ++at) {
        const Mesh& mesh = meshes[at];
        const auto [low, high] = bounds_of(mesh.positions());
        const std::size_t positions = file.accessor(mesh[Attribute::position], 3);
        file.json["accessors"].back().update({{"min", convert<Float3>(low)}, {"max", convert<Float3>(high)}});
        file.json["meshes"][at]["primitives"][0] = {{"material", 0},
                                                    {"indices", file.accessor(mesh.indices, 1)},
                                                    {"attributes",
                                                     {{"POSITION", positions},
                                                      {"NORMAL", file.accessor(mesh[Attribute::normal], 3)},
                                                      {"TEXCOORD_0", file.accessor(mesh[Attribute::uv0], 2)}}}};
        file.json["nodes"][at]["mesh"] = file.json["scenes"][0]["nodes"][at] = at;
    }
    std::ofstream(path, std::ios::binary) << file.glb();
}

void append_obj(std::ostream& out, const Mesh& mesh, std::size_t& first) {
    std::string text = fmt::format("o mesh{}\n", first);
    for (const glm::vec3& p : mesh.positions()) text += fmt::format("v {:.6f} {:.6f} {:.6f}\n", p.x, p.y, p.z);
    for (const glm::vec2& t : mesh.view<glm::vec2>(Attribute::uv0))
        text += fmt::format("vt {:.6f} {:.6f}\n", t.x, 1 - t.y);
    for (const glm::vec3& n : mesh.view<glm::vec3>(Attribute::normal))
        text += fmt::format("vn {:.4f} {:.4f} {:.4f}\n", n.x, n.y, n.z);
    for (std::size_t at = 0; at < mesh.indices.size(); at += 3) {
        text += fmt::format("f {0}/{0}/{0} {1}/{1}/{1} {2}/{2}/{2}\n", first + mesh.indices[at],
                            first + mesh.indices[at + 1], first + mesh.indices[at + 2]);
    }
    first += mesh.vertex_count();
    out << text;
}

/// Each copy has another scale, so that none is stored as a repeat of another.
void write_copies(const std::string& name, int copies) {
    std::ofstream obj(name + ".obj", std::ios::binary);
    std::size_t first = 1;
    for (int copy = 0; copy < copies; ++copy) {
        for (const fs::path& path : files_in("models")) {
            std::vector<Mesh> meshes = read_meshes(path);
            for (Mesh& mesh : meshes) {
                const auto [low, high] = bounds_of(mesh.positions());
                const float scale = (1 + static_cast<float>(copy) / 7.3F) / std::max(glm::distance(low, high), 1e-20F);
                for (glm::vec3& position : mesh.view<glm::vec3>(Attribute::position))
                    position = (position - low) * scale;
                append_obj(obj, mesh, first);
            }
            write_glb(fmt::format("{}/{}-{}", name, copy, path.filename().string()), meshes);
        }
    }
}

constexpr std::string_view shader_text = R"(#version 450
layout(location = 0) in vec3 normal;
layout(location = 1) in vec3 position;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 result;
layout(binding = 0) uniform Lights {{ vec4 places[8]; vec4 colors[8]; vec3 eye; }};
layout(binding = 1) uniform sampler2D albedo;
vec3 light(int at, vec3 n, vec3 base) {{
    vec3 to = places[at].xyz - position;
    vec3 halfway = normalize(normalize(to) + normalize(eye - position));
    return colors[at].rgb * (base * max(dot(n, normalize(to)), 0.0) + pow(max(dot(n, halfway), 0.0), {0}.0)) / dot(to, to);
}}
void main() {{
    vec4 base = texture(albedo, uv * {0}.5);
    vec3 sum = vec3(0);
    for (int at = 0; at < {1}; ++at) sum += light(at, normalize(normal), base.rgb);
    result = vec4(sum / (sum + 1.0), base.a);
}}
)";

}  // namespace

std::vector<Mesh> read_meshes(const fs::path& path) {
    const FileRules rules;
    Warnings ignored;
    Sources sources(rules, ignored);
    std::vector<Mesh> meshes = import_gltf(sources.open(path), sources).meshes;
    std::erase_if(meshes,
                  [](const Mesh& mesh) { return mesh.topology != Topology::triangles || mesh.indices.empty(); });
    for (Mesh& mesh : meshes) {
        generate_missing_normals(mesh, 60);
        mesh[Attribute::uv0].resize(std::size_t{mesh.vertex_count()} * 2);
    }
    return meshes;
}

void write_scene_files(const fs::path& source) {
    for (const char* folder : {"models", "once", "tenfold", "small", "shaders"}) fs::create_directories(folder);
    for (std::uint32_t number = 0; number < 20 && source.empty(); ++number)
        write_glb(fmt::format("models/{}.glb", number), std::array{terrain(30 + number * 9, number)});
    for (const fs::path& path : source.empty() ? std::vector<fs::path>() : files_in(source)) {
        if (extension_of(path) == ".glb")
            std::ofstream(fs::path("models") / path.filename(), std::ios::binary)
                << std::ifstream(path, std::ios::binary).rdbuf();
    }
    if (fs::is_empty("models")) fail({source}, "the folder has no .glb files");
    write_copies("once", 1);
    write_copies("tenfold", 10);

    std::vector<Mesh> many;
    for (std::uint32_t number = 0; number < 100000; ++number) many.push_back(terrain(5, number));
    for (std::size_t number = 0; number < 5000; ++number)
        write_glb(fmt::format("small/{}.glb", number), std::span(many).subspan(number, 1));
    write_glb("many.glb", many);
    for (int number = 0; number < 100; ++number)
        std::ofstream(fmt::format("shaders/{}.frag", number)) << fmt::format(shader_text, number + 2, number % 8 + 1);
}

}  // namespace kiln::bench
