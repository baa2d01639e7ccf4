#include "tests/support/workspace.hpp"

#include <fstream>
#include <random>
#include <sstream>

#include "cooker/cli/command_line.hpp"
#include "cooker/layout/field_codec.hpp"
#include "cooker/model/model.hpp"

namespace kiln::test {

Workspace::Workspace()
    : before_(fs::current_path()),
      folder_(fs::temp_directory_path() / fmt::format("kiln-test-{}", std::random_device()())) {
    fs::create_directories(folder_);
    fs::current_path(folder_);
}

Workspace::~Workspace() {
    std::error_code ignored;
    fs::current_path(before_, ignored);
    fs::remove_all(folder_, ignored);
}

void Workspace::write(const std::string& name, std::string_view contents) {
    const fs::path path = path_from_utf8(name);
    fs::create_directories(fs::absolute(path).parent_path());
    fs::remove(path);
    std::ofstream(path, std::ios::binary) << contents;
}

std::string Workspace::read(const std::string& name) {
    std::ifstream file(path_from_utf8(name), std::ios::binary);
    if (!file) throw std::runtime_error("there is no " + name);
    return (std::ostringstream() << file.rdbuf()).str();
}

Outcome Workspace::kiln(const Arguments& arguments) {
    std::ostringstream out;
    std::ostringstream errors;
    const int status = run_command_line(arguments, {out, errors});
    return {status, out.str(), errors.str()};
}

DecodedPack Workspace::cook(Arguments arguments) {
    arguments.insert(arguments.begin(), {"cook", "-o", "out.kpack"});
    const Outcome outcome = kiln(arguments);
    warnings = outcome.errors;
    if (outcome.status != 0) throw std::runtime_error(outcome.errors);
    return DecodedPack("out.kpack");
}

std::string Workspace::refusal(Arguments arguments) {
    arguments.insert(arguments.begin(), {"cook", "-o", "refused.kpack"});
    const Outcome outcome = kiln(arguments);
    EXPECT_EQ(outcome.status, 1) << outcome.errors;
    EXPECT_FALSE(fs::remove("refused.kpack"));
    return outcome.errors;
}

std::string source_file(const std::string& name) {
    const char* const moved = std::getenv("KILN_SOURCE_DIR");
    return fmt::format("{}/{}", moved != nullptr ? moved : KILN_SOURCE_DIR, name);
}

std::string test_data(const std::string& name) {
    return source_file("test_data" + (name.empty() ? "" : "/" + name));
}

std::vector<glm::vec4> corners(const DecodedPack& pack, Attribute attribute, std::uint32_t mesh) {
    if (mesh >= pack.tables.meshes.size()) throw std::runtime_error("there is no such mesh");
    const MeshRecord& record = pack.tables.meshes[mesh];
    const std::vector<float> values =
        read_attribute(pack.fields(record.layout), attribute, pack.blob(record.vertex_blob),
                       pack.tables.layouts[record.layout].stride, record.decoding);
    std::vector<glm::vec4> result;
    for (const std::size_t index : pack.indices(record)) {
        glm::vec4& corner = result.emplace_back(0);
        for (std::uint32_t at = 0; at < width_of(attribute); ++at)
            corner[static_cast<int>(at)] = values.at(index * width_of(attribute) + at);
    }
    return result;
}

glm::vec3 area_vector(const DecodedPack& pack, std::uint32_t mesh) {
    const std::vector<glm::vec4> points = corners(pack, Attribute::position, mesh);
    glm::vec3 sum(0);
    for (std::size_t at = 0; at < points.size(); at += 3)
        sum += glm::cross(glm::vec3(points[at + 1] - points[at]), glm::vec3(points[at + 2] - points[at])) / 2.0F;
    return sum;
}

TriangleSet triangle_set_of(const std::vector<std::vector<float>>& corner_values) {
    TriangleSet triangles;
    for (auto first = corner_values.begin(); first != corner_values.end(); first += 3) {
        const std::ptrdiff_t least = std::min_element(first, first + 3) - first;
        std::vector<float> triangle;
        for (int corner = 0; corner < 3; ++corner)
            triangle.insert(triangle.end(), first[(least + corner) % 3].begin(), first[(least + corner) % 3].end());
        triangles.insert(triangle);
    }
    return triangles;
}

TriangleSet surface(const DecodedPack& pack, std::initializer_list<Attribute> attributes, std::uint32_t mesh) {
    std::vector<std::vector<float>> values;
    for (const Attribute attribute : attributes) {
        const std::vector<glm::vec4> all = corners(pack, attribute, mesh);
        values.resize(all.size());
        for (std::size_t at = 0; at < all.size(); ++at)
            values[at].insert(values[at].end(), &all[at].x, &all[at].x + width_of(attribute));
    }
    return triangle_set_of(values);
}

std::vector<std::string> asset_names(const Pack& pack, AssetKind kind) {
    std::vector<std::string> names;
    for (const AssetRecord& asset : pack.tables().assets) {
        if (asset.kind == kind) names.emplace_back(pack.text(asset.name));
    }
    std::ranges::sort(names);
    return names;
}

std::string grid_obj(int cells, int seed) {
    std::string text;
    for (int row = 0; row <= cells; ++row) {
        for (int column = 0; column <= cells; ++column) {
            const double u = 1.0 * column / cells;
            const double v = 1.0 * row / cells;
            const double phase = 7 * u + 5 * v + seed;
            const glm::dvec3 normal = glm::normalize(glm::dvec3(-0.35 * std::cos(phase), -0.25 * std::cos(phase), 1));
            text += fmt::format("v {:.5f} {:.5f} {:.5f}\nvt {:.5f} {:.5f}\nvn {:.4f} {:.4f} {:.4f}\n", u, v,
                                0.05 * std::sin(phase), u, v, normal.x, normal.y, normal.z);
            const int last = row * (cells + 1) + column + 1;
            if (row > 0 && column > 0)
                text += fmt::format("f {0}/{0}/{0} {1}/{1}/{1} {2}/{2}/{2} {3}/{3}/{3}\n", last - cells - 2,
                                    last - cells - 1, last, last - 1);
        }
    }
    return text;
}

std::string many_meshes_obj(int count) {
    std::string text;
    for (int number = 0; number < count; ++number)
        text += fmt::format("o m{0}\nv {0} 0 0\nv {0}.5 0 0\nv {0} 1 0\nf -3 -2 -1\n", number);
    return text;
}

}  // namespace kiln::test
