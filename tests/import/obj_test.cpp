#include <random>

#include "cooker/import/obj/parser.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Obj : public Workspace {
protected:
    DecodedPack cook_text(std::string_view text, Arguments more = {}) {
        write("a.obj", text);
        more.insert(more.begin(), {"a.obj", "--layout", "exact"});
        return cook(more);
    }

    static std::string refuse_text(std::string_view text) {
        write("a.obj", text);
        return refusal({"a.obj"});
    }
};

/// Writes one mesh in a random choice of the spellings that the format allows.
class Speller {
public:
    explicit Speller(unsigned seed) : chance_(seed), line_end_(pick({"\n", "\r\n", "\r"})) {
        text = pick({"", "\xEF\xBB\xBF", "# caf\xE9\n"});
        std::vector<std::vector<float>> points;
        for (int count = 0; count < 30; ++count) {
            const std::vector<float>& p =
                points.emplace_back(std::vector{static_cast<float>(count), eighth(), eighth(), eighth(), eighth()});
            statement({"v", number(p[0]), number(p[1]), number(p[2]), pick({"", "1"})});
            statement({"vt", number(p[3]), number(1 - p[4]), pick({"", "0"})});
            if (count < 2) continue;
            std::vector<std::string> face = {"f"};
            for (const int corner : {count, count - 1, below(count - 1)}) {
                face.push_back(
                    fmt::format("{0}/{0}{1}", below(2) == 0 ? corner + 1 : corner - count - 1, pick({"", "/"})));
                corner_values.push_back(points[corner]);
            }
            statement(face);
        }
    }

    std::string text;
    std::vector<std::vector<float>> corner_values;

private:
    int below(int limit) { return static_cast<int>(chance_() % limit); }
    float eighth() { return static_cast<float>(below(65) - 32) / 8; }
    std::string pick(std::vector<std::string> choices) { return choices[below(static_cast<int>(choices.size()))]; }

    std::string number(float value) {
        std::string plain = fmt::format("{:.3f}", value);
        std::string comma = plain;
        std::ranges::replace(comma, '.', ',');
        return pick({plain, comma, fmt::format("{:+}", value), fmt::format("{:.6E}", value),
                     fmt::format("{}.e-003", value * 1000)});
    }

    void statement(const std::vector<std::string>& words) {
        text += pick({"", "", " ", line_end_, "# note \\" + line_end_});
        for (const std::string& word : words) text += word + pick({" ", " ", "\t", "  ", " \\" + line_end_});
        text += pick({"", "", "# note"}) + line_end_;
    }

    std::mt19937 chance_;
    std::string line_end_;
};

TEST_F(Obj, ReadsARandomMeshInAnySpelling) {
    for (unsigned seed = 0; seed < 60; ++seed) {
        const Speller speller(seed);
        ASSERT_EQ(surface(cook_text(speller.text), {Attribute::position, Attribute::uv0}),
                  triangle_set_of(speller.corner_values))
            << speller.text;
    }
}

TEST_F(Obj, ReadsIndicesOfEveryLength) {
    for (std::string digits = "98"; digits.size() < 13; digits += static_cast<char>('0' + digits.size() * 3 % 10)) {
        write("a.obj", fmt::format("{}f {} 1 2 3 1 2\n", triangle_obj, digits));
        EXPECT_THAT(refusal({"a.obj"}), HasSubstr("face uses vertex " + digits + ", but the file has 3"));
    }
}

TEST_F(Obj, GeneratedNormalsWeldEvenInTheExactLayout) {
    EXPECT_EQ(cook({test_data("crate.obj"), "--layout", "exact"}).tables.meshes[0].vertex_count, 24);
}

TEST_F(Obj, WarnsOfZBrushColours) {
    cook_text(std::string(triangle_obj) + "#MRGB ffff0000ff00ff00ff0000ff\n");
    EXPECT_THAT(warnings, HasSubstr("#MRGB"));
}

TEST_F(Obj, ParsesAlikeWhereverTheBlocksEnd) {
    const std::string text = "v 0 0 \\\n 1\nv 2 0 0\n\nv 0 2 0\nf -3 \\ \r\n -2 -1\nv 5 5 5\nf 1 -1 2\n";
    for (std::size_t size = 1; size < text.size(); ++size) {
        Warnings ignored;
        const obj::File file = obj::parse(text, "a.obj", ignored, size);
        std::vector<std::uint32_t> seen;
        for (const obj::Block& block : file.blocks) {
            for (const obj::Element& face : block.elements)
                seen.insert(seen.end(), {face.line, block.corners[face.first_corner + 1].position});
        }
        EXPECT_THAT(seen, ElementsAre(6, 1, 9, 3)) << size;
        EXPECT_EQ(file.positions[0].z, 1);
    }
}

TEST_F(Obj, AgreesWithAssimpOnAPlainFile) {
    const std::initializer_list<Attribute> attributes = {Attribute::position, Attribute::uv0, Attribute::normal};
    const std::string text =
        "v 0 0 0\nv 2 0 0\nv 0 2 0.5\nv 2 2 1\nvt 0.25 0.5\nvt 1 0.75\nvn 0 0 1\nvn 0 1 0\nf 1/1/1 2/2/1 3/1/2\nf "
        "2/2/2 4/1/1 3/2/1\n";
    const TriangleSet direct = surface(cook_text(text), attributes);
    EXPECT_EQ(direct.size(), 2);
    EXPECT_EQ(surface(cook_text("\xEF\xBB\xBF" + text, {"--importer", "assimp"}), attributes), direct);
}

TEST_F(Obj, KeepsTheOutlineOfConcaveFaces) {
    const std::string points = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf";
    for (int start = 0; start < 8; ++start) {
        std::string text = points;
        for (int corner = 0; corner < 8; ++corner) text += fmt::format(" {}", (start + corner) % 8 + 1);
        const DecodedPack pack = cook_text(text);
        EXPECT_EQ(area_vector(pack), glm::vec3(0, 0, 7));
        for (const glm::vec4& normal : corners(pack, Attribute::normal))
            EXPECT_EQ(normal.z, 1) << "no triangle is folded back";
    }
}

TEST_F(Obj, AFaceMayTouchItself) {
    const std::vector<std::pair<std::string_view, float>> areas = {
        {"0 0,2 0,2 2,4 2,4 4,2 4,2 2,0 2", 8},
        {"2 4,2 3,3 3,3 2,2 2,1 2,0 2,0 1,0 0,1 0,1 1,2 1,3 1,3 0,4 0,4 1,3 1,3 2,4 2,4 3,4 4,3 4", 8}};
    for (const auto& [outline, area] : areas) {
        const auto points = split(outline, ',');
        for (std::size_t start = 0; start < points.size(); ++start) {
            std::string text;
            for (const std::string_view point : points) text += fmt::format("v {} 0\n", point);
            text += "f";
            for (std::size_t at = 0; at < points.size(); ++at)
                text += fmt::format(" {}", (start + at) % points.size() + 1);
            const std::vector<glm::vec4> found = corners(cook_text(text));
            float covered = 0;
            for (std::size_t at = 0; at < found.size(); at += 3)
                covered += glm::length(
                               glm::cross(glm::vec3(found[at + 1] - found[at]), glm::vec3(found[at + 2] - found[at]))) /
                           2;
            EXPECT_EQ(covered, area) << start;
        }
    }
}

TEST_F(Obj, SmoothsByGroupOrByCrease) {
    const auto normals_at_ridge = [&](double height, const char* first, const char* second) {
        const DecodedPack pack = cook_text(fmt::format(
            "v 0 {0} 0\nv 0 {0} 1\nv 1 0 0\nv -1 0 0\n{1}\nf 1 2 3\n{2}\nf 2 1 4\n", height, first, second));
        std::set<float> tilts;
        for (std::uint32_t mesh = 0; mesh < pack.tables.meshes.size(); ++mesh) {
            for (std::size_t at = 0; at < pack.tables.meshes[mesh].index_count; ++at) {
                if (corners(pack, Attribute::position, mesh)[at].x == 0)
                    tilts.insert(std::round(corners(pack, Attribute::normal, mesh)[at].x * 100));
            }
        }
        return tilts;
    };
    EXPECT_THAT(normals_at_ridge(1, "s 1", ""), ElementsAre(0));
    EXPECT_THAT(normals_at_ridge(1, "s 1", "usemtl other"), ElementsAre(0));
    EXPECT_THAT(normals_at_ridge(0.1, "s 1", "s 2"), ElementsAre(-10, 10));
    EXPECT_THAT(normals_at_ridge(0.1, "s off", ""), ElementsAre(-10, 10));
    EXPECT_THAT(normals_at_ridge(0.1, "", ""), ElementsAre(0));
    EXPECT_THAT(normals_at_ridge(1, "", ""), ElementsAre(-71, 71));
}

TEST_F(Obj, ReplacesOnlyTheNormalsThatAreBad) {
    const DecodedPack pack =
        cook_text("v 0 0 0\nv 2 0 0\nv 0 2 0\nvn -1.#IND 0 0\nvn 0 0 0\nvn 1 0 0\nf 1//1 2//2 3//3\n");
    EXPECT_EQ(surface(pack, {Attribute::position, Attribute::normal}),
              triangle_set_of({{0, 0, 0, 0, 0, 1}, {2, 0, 0, 0, 0, 1}, {0, 2, 0, 1, 0, 0}}));
    EXPECT_THAT(warnings, HasSubstr("normals are zero or not a number"));
}

TEST_F(Obj, GivesObjectsGroupsAndTopologiesTheirOwnNodesAndMeshes) {
    const DecodedPack pack =
        cook_text("v 0 0 0 1 0 0\nv 2 0 0\nv 0 2 0\no old cart\nf 1 2 3\nl 1 2 3\ng wheel #1\np 2\n");
    ASSERT_EQ(pack.tables.nodes.size(), 2);
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[0].name), "old cart");
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[1].name), "wheel #1");
    EXPECT_EQ(pack.tables.nodes[1].parent, 0);
    EXPECT_EQ(pack.tables.meshes[1].topology, Topology::lines);
    EXPECT_EQ(pack.tables.meshes[1].index_count, 4);
    EXPECT_EQ(pack.tables.meshes[2].topology, Topology::points);
    EXPECT_EQ(surface(pack, {Attribute::color}), triangle_set_of({{1, 0, 0, 1}, {1, 1, 1, 1}, {1, 1, 1, 1}}));
}

TEST_F(Obj, KeepsDetailFarFromTheOrigin) {
    const DecodedPack pack = cook_text("v 5000000.01 0 0\nv 5000000.11 0 0\nv 5000000.01 0.1 0\nf 1 2 3\n");
    EXPECT_NEAR(area_vector(pack).z, 0.005, 1e-7);
    EXPECT_NEAR(double{pack.tables.nodes[0].translation[0]} + pack.tables.meshes[0].box.min[0], 5000000.01, 1e-6);
}

TEST_F(Obj, MapsMaterialsFromSeveralLibraries) {
    write("my wood.mtl",
          "newmtl old wood\nKd 0.5 0.25 1\nTr 0.9\nd 0.75\nPm 1\nPr 0.3\nKe 4 2 0\nmap_Kd -s 2 4 -clamp on "
          "Maps\\crate.png\n");
    write("b.mtl", "newmtl glass\nTr 0,25\nnewmtl unused\nmap_Kd gone.png\n");
    write("maps/crate.png", read(test_data("crate.png")));
    const DecodedPack pack = cook_text(
        "mtllib my wood.mtl b.mtl\nv 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\nusemtl old wood\nf 1 2 3\nusemtl glass\nf 1 2 "
        "3\n");
    EXPECT_EQ(pack.tables.meshes[0].material, no_index);
    const MaterialRecord& wood = pack.tables.materials[pack.tables.meshes[1].material];
    EXPECT_THAT(wood.base_color, ElementsAre(0.5, 0.25, 1, 0.75));
    EXPECT_EQ(wood.alpha_mode, AlphaMode::blend);
    EXPECT_EQ(wood.roughness, 0.3F);
    EXPECT_EQ(wood.emissive[1] * wood.emissive_strength, 2);
    const MapRecord& map = pack.tables.maps[wood.map(MapSlot::base_color)];
    EXPECT_THAT(map.scale, ElementsAre(2, 4));
    EXPECT_THAT(map.offset, ElementsAre(0, -3));
    EXPECT_EQ(map.wrap_v, Wrap::clamp);
    EXPECT_EQ(pack.tables.textures[map.texture].width, 128);
    EXPECT_EQ(pack.tables.materials[pack.tables.meshes[2].material].base_color[3], 0.75F);
    EXPECT_THAT(warnings, Not(HasSubstr("gone.png")));
}

TEST_F(Obj, ReadsMaterialsAsExportersBendThem) {
    write("n.png", read(test_data("crate.png")));
    write("a.mtl",
          "newmtl Color #ff0000\nKd 255 0 0\nnorm n.png -bm 0.5\nbump gone.png\nmap_Kd n.png\nmap_d ./n.png\nnewmtl "
          "Color #aa00ff # note\nd 0\nKd1 0 0\n");
    const DecodedPack pack = cook_text(
        "mtllib a.mtl\nv 0 0 0\nv 2 0 0\nv 0 2 0\nusemtl Color #ff0000\nf 1 2 3\nusemtl Color #aa00ff\nf 1 2 3\n");
    ASSERT_EQ(pack.tables.materials.size(), 2);
    EXPECT_THAT(pack.tables.materials[0].base_color, ElementsAre(1, 0, 0, 1));
    EXPECT_EQ(pack.tables.materials[0].normal_scale, 0.5);
    EXPECT_EQ(pack.tables.materials[0].alpha_mode, AlphaMode::mask);
    EXPECT_THAT(warnings, AllOf(HasSubstr("a.mtl:8: warning: material 'Color #aa00ff' is invisible"),
                                HasSubstr("'kd1'"), Not(HasSubstr("not there"))));
}

TEST_F(Obj, NamesTheLineAndTheCauseOfBadInput) {
    const std::string points = "v 0 0 0\nv 2 0 0\nv 0 2 0\n";
    EXPECT_EQ(refuse_text(points + "f 1 2 60\n"), "a.obj:4: error: face uses vertex 60, but the file has 3\n");
    EXPECT_THAT(refuse_text(points + "f 0 1 2\n"), HasSubstr("counts from 1"));
    EXPECT_THAT(refuse_text(points + "f 1 2 -4\n"), HasSubstr("vertex -4"));
    EXPECT_THAT(refuse_text(points + "f 1/1 2/1 3/1\n"), HasSubstr("texture coordinate 1"));
    EXPECT_THAT(refuse_text(points + "f 1 2 3x\n"), HasSubstr("'3x' is not a corner"));
    EXPECT_THAT(refuse_text(points + "v nan 0 0\nf 1 2 4\n"),
                HasSubstr("a.obj:5: error: face uses vertex 4, whose position"));
    EXPECT_THAT(refuse_text("v 1 2\n"), HasSubstr("a.obj:1: error: a vertex needs 3"));
    EXPECT_THAT(refuse_text("v 1.0, 2.0, 3.0\n"), HasSubstr("not commas"));
    EXPECT_THAT(refuse_text("V 1 2 3\n"), HasSubstr("lower case"));
    EXPECT_THAT(refuse_text("# nothing\n"), HasSubstr("no vertices"));
    EXPECT_THAT(refuse_text(points + "f 1 1 2\n"), HasSubstr("no faces"));
    EXPECT_THAT(refuse_text(""), HasSubstr("empty"));
    EXPECT_THAT(refuse_text("version https://git-lfs.github.com/spec/v1\n"), HasSubstr("Git LFS"));
}

}  // namespace
}  // namespace kiln::test
