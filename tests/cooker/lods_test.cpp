// Most of these are flat squares, which positions alone would reduce to two triangles.
#include "cooker/geometry/simplify/lods.hpp"

#include "cooker/model/records.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

constexpr std::uint32_t cells = 32;

/// A unit square in the plane z = 0.
Mesh square(float left = 0) {
    Mesh mesh;
    for (std::uint32_t row = 0; row <= cells; ++row) {
        for (std::uint32_t column = 0; column <= cells; ++column) {
            add_rows(mesh[Attribute::position],
                     {left + static_cast<float>(column) / cells, static_cast<float>(row) / cells, 0});
            add_rows(mesh[Attribute::normal], {0, 0, 1});
            const std::uint32_t last = row * (cells + 1) + column;
            if (row > 0 && column > 0)
                add_rows(mesh.indices, {last - cells - 2, last - cells - 1, last, last - cells - 2, last, last - 1});
        }
    }
    return mesh;
}

struct Level {
    std::vector<std::uint32_t> indices;
    float error;
};

/// The fourth level of each mesh. Its vertices keep their numbers.
std::vector<Level> simplify(const Model& model) {
    const Layout layout = parse_layout("exact", {});
    Warnings warnings;
    std::vector<PackedMesh> packed;
    for (const Mesh& mesh : model.meshes) packed.push_back(interleave(mesh, {layout, {}, {}}, {}, warnings));
    const std::vector<LodConstraints> constraints = find_lod_constraints(packed, model);
    std::vector<Level> levels;
    for (std::size_t at = 0; at < packed.size(); ++at) {
        const LodRecord lod = append_lods(packed[at], constraints[at], 4).at(3);
        EXPECT_LE(lod.index_count, model.meshes[at].indices.size() / 16);
        levels.push_back({{packed[at].indices.begin() + lod.first_index, packed[at].indices.end()}, lod.error});
    }
    return levels;
}

/// The largest difference between a value at a vertex and what the level gives at that spot of the square.
float largest_shift(const Mesh& mesh, const Level& level, const std::function<glm::vec3(std::uint32_t)>& value_of) {
    float largest = 0;
    for (std::uint32_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
        float shift = HUGE_VALF;
        for (std::size_t at = 0; at < level.indices.size(); at += 3) {
            const auto flat = [&](std::uint32_t which) { return glm::vec3(glm::vec2(mesh.positions()[which]), 1); };
            const std::uint32_t* const corners = &level.indices[at];
            const glm::vec3 shares =
                glm::inverse(glm::mat3(flat(corners[0]), flat(corners[1]), flat(corners[2]))) * flat(vertex);
            if (std::min({shares.x, shares.y, shares.z}) >= -1e-4F)
                shift =
                    glm::distance(glm::mat3(value_of(corners[0]), value_of(corners[1]), value_of(corners[2])) * shares,
                                  value_of(vertex));
        }
        largest = std::max(largest, shift);
    }
    return largest;
}

TEST(Lods, KeepAPaintedStripeAndAStretchInTheUvs) {
    Mesh mesh = square();
    for (const glm::vec3& position : mesh.positions()) {
        add_rows(mesh[Attribute::color], {position.x == 0.25F ? 1.0F : 0.0F, 0, 0, 1});
        add_rows(mesh[Attribute::uv0], {position.x, std::abs(position.y - 0.75F)});
    }
    const Level level = simplify({{mesh}})[0];
    EXPECT_LT(largest_shift(mesh, level,
                            [&](std::uint32_t at) { return glm::vec3(mesh.view<glm::vec4>(Attribute::color)[at]); }),
              0.01);
    EXPECT_LT(largest_shift(mesh, level,
                            [&](std::uint32_t at) { return glm::vec3(mesh.view<glm::vec2>(Attribute::uv0)[at], 0); }),
              0.001);
    EXPECT_LT(level.error, 1e-5) << "it is still flat";
}

TEST(Lods, KeepWhatAMorphTargetMovesAndReportWhatIsLost) {
    Mesh mesh = square();
    std::vector<Float3> moves;
    for (const glm::vec3& position : mesh.positions()) {
        const glm::vec3 offset = position - glm::vec3(0.5, 0.5, 0);
        moves.push_back({0, 0, std::max(0.0F, 0.1F - glm::dot(offset, offset))});
    }
    mesh.morph_targets.emplace_back().set_all(&MorphDelta::position, moves);
    const Level level = simplify({{mesh}})[0];
    const float shift = largest_shift(mesh, level, [&](std::uint32_t at) { return convert<glm::vec3>(moves[at]); });
    EXPECT_LT(shift, 0.02);
    EXPECT_NEAR(level.error, shift, 1e-4);
}

TEST(Lods, KeepTheJointOfASkin) {
    Model model{{square()}, {{.meshes = {0, 1}, .skin = 0}, {}, {.parent = 1}}};
    glm::mat4 from_elbow(1);
    from_elbow[3].x = -0.5F;
    model.skins = {{"", {{1, convert<Matrix4>(glm::mat4(1))}, {2, convert<Matrix4>(from_elbow)}}}};
    Mesh& mesh = model.meshes[0];
    const auto share_of = [](glm::vec3 position) { return std::clamp(position.x * 4 - 1.5F, 0.0F, 1.0F); };
    for (const glm::vec3& position : mesh.positions()) {
        add_rows(mesh[Attribute::joints], {0, 1, 0, 0});
        add_rows(mesh[Attribute::weights], {1 - share_of(position), share_of(position), 0, 0});
    }
    const Level level = simplify(model)[0];
    const float shift = largest_shift(mesh, level, [&](std::uint32_t at) {
        const glm::vec3 position = mesh.positions()[at];
        return glm::mix(position, glm::vec3(0.5F, position.y, position.x - 0.5F), share_of(position));
    });
    EXPECT_LT(shift, 0.02);
    EXPECT_LE(shift, level.error + 1e-5);
}

TEST(Lods, LeaveTheBorderBetweenTwoMeshesAlone) {
    const Model model{{square(), square(1)}};
    const std::vector<Level> levels = simplify(model);
    for (std::size_t mesh = 0; mesh < 2; ++mesh) {
        const std::set<std::uint32_t> used(levels[mesh].indices.begin(), levels[mesh].indices.end());
        const auto count_at = [&](float x) {
            return std::ranges::count(used, x, [&](std::uint32_t at) { return model.meshes[mesh].positions()[at].x; });
        };
        EXPECT_EQ(count_at(1), cells + 1);
        EXPECT_LT(count_at(mesh == 0 ? 0 : 2), cells / 2);
    }
}

TEST(Lods, ReportTheErrorOfACurvedSurface) {
    Mesh mesh = square();
    for (glm::vec3& position : mesh.view<glm::vec3>(Attribute::position))
        position.z = 0.03F * std::sin(position.x * 7) * std::cos(position.y * 5);
    const Level level = simplify({{mesh}})[0];
    const float height = largest_shift(mesh, level, [&](std::uint32_t at) { return mesh.positions()[at]; });
    EXPECT_THAT(level.error, AllOf(testing::Ge(height * 0.95), testing::Le(height * 2)))
        << "no slope is steeper than 0.25";
}

using LodFiles = Workspace;

TEST_F(LodFiles, AFlatShadedMeshSimplifiesAndEachLevelExports) {
    const std::string smooth = grid_obj(30);
    std::string text;
    for (const std::string_view line : split(smooth, '\n')) {
        // Without their normals, the faces get flat ones.
        std::string_view rest = line;
        if (!line.starts_with("f ")) text += line.starts_with("v ") ? std::string(line) : "";
        for (std::string_view word = take_word(rest); line.starts_with("f ") && !word.empty(); word = take_word(rest))
            text += fmt::format("{} ", word.substr(0, word.find('/')));
        text += '\n';
    }
    write("a.obj", text);
    const DecodedPack pack = cook({"a.obj", "--lods", "2", "--crease-angle", "0"});
    EXPECT_GT(pack.tables.meshes[0].vertex_count, 3000);
    ASSERT_EQ(pack.tables.lods.size(), 2);
    fs::rename("out.kpack", "levels.kpack");
    for (const auto& [lod, count] : {std::pair("0", 5400), {"1", 2700}, {"9", 1350}}) {
        ASSERT_EQ(kiln({"export", "levels.kpack", "--lod", lod, "-o", "level.glb"}).status, 0);
        EXPECT_NEAR(cook({"level.glb"}).tables.meshes[0].index_count, count, 6);
    }
}

TEST_F(LodFiles, OneNoteCoversAllMeshesThatWouldNotSimplify) {
    write("a.obj", many_meshes_obj(5));
    cook({"a.obj", "--lods", "2", "--strict"});
    EXPECT_EQ(std::ranges::count(warnings, '\n'), 1);
    EXPECT_THAT(warnings, HasSubstr("4 more stopped early too"));
}

}  // namespace
}  // namespace kiln::test
