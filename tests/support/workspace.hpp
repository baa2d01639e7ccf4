// A folder of files for one test, and the kiln command to run on them.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <glm/glm.hpp>

#include "cooker/base/strings.hpp"
#include "cooker/pack/open_pack.hpp"

namespace kiln::test {

using namespace cooker;
using testing::AllOf;
using testing::ElementsAre;
using testing::FloatNear;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::Pointwise;
using testing::UnorderedElementsAre;

using Arguments = std::vector<std::string>;

struct Outcome {
    int status;
    std::string out;
    std::string errors;
};

/// A fixture whose tests run inside a fresh folder.
class Workspace : public testing::Test {
protected:
    Workspace();
    ~Workspace() override;

    static void write(const std::string& name, std::string_view contents);
    static std::string read(const std::string& name);
    static Outcome kiln(const Arguments& arguments);

    /// Cooks into `out.kpack`. Throws if that fails, and leaves the messages in `warnings`.
    DecodedPack cook(Arguments arguments);

    /// Expects the cook to fail with status 1 and to leave no pack, and returns its messages.
    static std::string refusal(Arguments arguments);

    std::string warnings;

private:
    fs::path before_;
    fs::path folder_;
};

/// The path of a file of the project, or of its copy under `KILN_SOURCE_DIR` if that is set.
std::string source_file(const std::string& name);

/// The path of a file in test_data/.
std::string test_data(const std::string& name);

/// An attribute for each index of a mesh, so three for each triangle. Unused components are zero.
std::vector<glm::vec4> corners(const DecodedPack& pack, Attribute attribute = Attribute::position,
                               std::uint32_t mesh = 0);

/// The sum of the triangles' cross products, halved: the area of a flat mesh, pointing to its front.
glm::vec3 area_vector(const DecodedPack& pack, std::uint32_t mesh = 0);

/// A mesh's triangles as sorted lists of floats, each starting at its least corner, so that order does not matter.
using TriangleSet = std::multiset<std::vector<float>>;
TriangleSet surface(const DecodedPack& pack, std::initializer_list<Attribute> attributes = {Attribute::position},
                    std::uint32_t mesh = 0);
TriangleSet triangle_set_of(const std::vector<std::vector<float>>& corner_values);

std::vector<std::string> asset_names(const Pack& pack, AssetKind kind);

/// An OBJ of a rippled square with `cells` squared quads, normals and UVs. Each `seed` gives other heights.
std::string grid_obj(int cells, int seed = 0);

/// An OBJ of `count` different triangles, each an object of its own.
std::string many_meshes_obj(int count);

#ifdef _WIN32
inline constexpr const char* no_such_file = "not found";
#else
inline constexpr const char* no_such_file = "No such file";
#endif

inline constexpr std::string_view triangle_obj = "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n";
inline constexpr std::string_view plain_frag =
    "#version 450\nlayout(location = 0) out vec4 color;\nvoid main() { color = vec4(1); }\n";

MATCHER_P2(IsNear, expected, tolerance, "") {
    for (int at = 0; at < expected.length(); ++at) {
        *result_listener << arg[at] << " for " << expected[at] << "; ";
        if (!(std::abs(arg[at] - expected[at]) <= tolerance)) return false;
    }
    return true;
}

}  // namespace kiln::test
