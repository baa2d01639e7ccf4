#include "cooker/layout/morphs.hpp"

#include "tests/support/gltf_file.hpp"
#include "tests/support/host.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/reseal.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

/// A row of triangles. Each of two targets moves one of them, and turns its normals.
GltfFile row_with_targets(std::size_t triangles) {
    std::vector<float> positions;
    std::vector<float> normals;
    for (std::size_t at = 0; at < triangles; ++at) {
        const auto x = static_cast<float>(at);
        positions.insert(positions.end(), {x, 0, 0, x + 1, 0, 0, x, 1, 0});
        normals.insert(normals.end(), {0, 0, 1, 0, 0, 1, 0, 0, 1});
    }
    GltfFile file;
    file.attribute("POSITION") = file.accessor(positions, 3);
    file.attribute("NORMAL") = file.accessor(normals, 3);
    for (const std::size_t moved : {std::size_t{0}, triangles - 1}) {
        std::vector<float> deltas(positions.size());
        for (std::size_t corner = 0; corner < 3; ++corner)
            deltas[moved * 9 + corner * 3 + 1] = moved == 0 ? 0.75F : -0.5F;
        file.primitive()["targets"].push_back(
            {{"POSITION", file.accessor(deltas, 3)}, {"NORMAL", file.accessor(deltas, 3)}});
    }
    file.json["meshes"][0]["weights"] = {1, 0.5};
    return file;
}

using SparseMorphs = Workspace;

TEST_F(SparseMorphs, KeepOnlyWhatMovesAndExportAsDenseOnesDo) {
    write("a.glb", row_with_targets(100).glb());
    write("assets.toml", "[[models]]\nfiles = 'a.glb'\nmorphs = 'sparse'\n");
    const DecodedPack pack = cook({"assets.toml"});
    const MeshRecord& mesh = pack.tables.meshes[0];
    EXPECT_EQ(pack.blob(mesh.morph_blob).size(), (mesh.vertex_count + 1) * 4 + 6 * 24);
    EXPECT_EQ(load<PackHeader>(bytes_of(read("out.kpack")).data()).version, 2);
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "sparse.glb"}).status, 0);

    cook({"a.glb"});
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "dense.glb"}).status, 0);
    EXPECT_TRUE(read("sparse.glb") == read("dense.glb"));
}

TEST_F(SparseMorphs, TheViewerDrawsThemAsItDrawsDenseOnes) {
    const auto view = [&](const GltfFile& file, const char* storage) {
        write("a.glb", file.glb());
        cook({"a.glb", "--morphs", storage});
        EXPECT_TRUE(run_example("kiln-view", "out.kpack --width 100 --height 100 --screenshot shot.png"));
        return read_picture(read("shot.png"));
    };
    GltfFile file = row_with_targets(3);
    const Pixels<Rgba8> dense = view(file, "dense");
    EXPECT_GT(psnr_between(view(file, "sparse"), dense, 3), 55);
    file.json["meshes"][0]["weights"] = {1, 0};
    EXPECT_LT(psnr_between(view(file, "sparse"), dense, 3), 35);
}

TEST_F(SparseMorphs, TheRuntimeRefusesAStartPastTheLastMove) {
    write("a.glb", row_with_targets(2).glb());
    const std::uint64_t blob = [&] {
        const DecodedPack pack = cook({"a.glb", "--morphs", "sparse", "--compression", "none"});
        return pack.tables.blobs[pack.tables.meshes[0].morph_blob].offset;
    }();
    constexpr std::uint32_t vertices = 6;
    constexpr std::uint32_t words = vertices + 1 + 6 * 6;
    for (const std::uint32_t start : {words, words + 1}) {
        Bytes file = to_bytes(read("out.kpack"));
        store(&file[load<PackHeader>(file.data()).payload_offset + blob + vertices * sizeof(start)], start);
        reseal(file);
        EXPECT_EQ(static_cast<bool>(Pack::view(file)->verify()), start == words);
    }
}

TEST(SparseMorphRecords, HoldDirectionsClosely) {
    const MorphDelta delta{{1e-9F, 1234.567F, 0}, {0.3F, -2, 0}, {-2, 0.01F, 2}};
    const std::vector<MorphTarget> targets = {{}, {.deltas = {{1, delta}}}};
    const MorphDelta read = read_sparse(store_sparse(targets, 2, {}), 2, 1, {})[1];
    EXPECT_EQ(read.position, delta.position);
    EXPECT_THAT(read.normal, Pointwise(FloatNear(0.001F), delta.normal));
    EXPECT_THAT(read.tangent, Pointwise(FloatNear(0.002F), delta.tangent));
}

TEST(SparseMorphRecords, RefuseWhatTheyCannotHoldAndStartsThatPointOutside) {
    EXPECT_THROW(store_sparse(std::vector<MorphTarget>{{.deltas = {{0, {.tangent = {3, 0, 0}}}}}}, 1, {}), CookError);
    EXPECT_THROW(read_sparse(bytes_of(std::array{2, 8}), 1, 0, {}), CookError);
}

}  // namespace
}  // namespace kiln::test
