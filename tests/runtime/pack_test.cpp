#include "formats/sections.hpp"
#include "formats/strip_codec.hpp"
#include "tests/support/reseal.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

/// The error of opening and decoding, if there is one.
std::optional<ErrorCode> fault_in(ByteSpan bytes) {
    const Result<Pack> pack = Pack::view(bytes);
    if (!pack) return pack.error().code;
    const Result<void> verified = pack->verify();
    return verified ? std::nullopt : std::optional(verified.error().code);
}

template <class Record>
Record& writable(const Record& record) {
    return const_cast<Record&>(record);
}

class PackFile : public Workspace {
protected:
    Bytes cooked(const Arguments& arguments) {
        cook(arguments);
        return to_bytes(read("out.kpack"));
    }
};

TEST_F(PackFile, SaysWhyAFileCannotBeOpened) {
    write("text.kpack", "this is no pack at all, though it is long enough");
    write("empty.kpack", "");
    EXPECT_EQ(Pack::open("gone.kpack").error().code, ErrorCode::io);
    EXPECT_THAT(Pack::open("gone.kpack").error().message, AllOf(HasSubstr("gone.kpack: "), HasSubstr(no_such_file)));
    EXPECT_EQ(Pack::open(".").error().code, ErrorCode::io);
    EXPECT_EQ(Pack::open("text.kpack").error().code, ErrorCode::not_a_pack);
    EXPECT_EQ(Pack::open("empty.kpack").error().code, ErrorCode::not_a_pack);
}

TEST_F(PackFile, FindsAssetsByNameAndKind) {
    write("in/props/a.obj", many_meshes_obj(3));
    write("in/b.obj", triangle_obj);
    const DecodedPack decoded = cook({"in"});
    const Pack& pack = decoded.pack;
    EXPECT_EQ(pack.text(pack.tables().models[pack.find(ModelId("props/a.obj")).value_or(9)].name), "props/a.obj");
    EXPECT_EQ(pack.text(pack.tables().meshes[pack.find(MeshId{"props/a.obj", 2}).value_or(9)].name), "m2");
    EXPECT_FALSE(pack.find(MeshId{"props/a.obj", 3}));
    EXPECT_FALSE(pack.find(ModelId("a.obj")));
    EXPECT_FALSE(pack.find(ShaderId("b.obj")));
}

TEST_F(PackFile, ReadsOneBlobOutOfSharedAndSplitChunks) {
    write("in/large.obj", grid_obj(130));
    write("in/small.obj", many_meshes_obj(20));
    const DecodedPack pack = cook({"in"});
    EXPECT_GT(pack.tables.chunks.size(), 3);
    EXPECT_LT(pack.tables.chunks.size(), 8);
    for (std::uint32_t blob = 0; blob < pack.tables.blobs.size(); ++blob) {
        Bytes bytes(pack.blob(blob).size());
        ASSERT_TRUE(pack.pack.decode_blob(blob, bytes));
        EXPECT_EQ(bytes, to_bytes(pack.blob(blob)));
        EXPECT_EQ(pack.pack.decode_blob(blob, std::span(bytes).subspan(1)).error().code, ErrorCode::invalid_argument);
    }
}

TEST_F(PackFile, EveryCodecGivesTheSameSurface) {
    write("in/a.obj", grid_obj(260));
    write("in/b.obj", many_meshes_obj(300) + "l 1 2 3\np 4 5\n");
    const DecodedPack stored = cook({"in", "--layout", "compact", "--compression", "none", "--lods", "1"});
    ASSERT_EQ(stored.index_size(stored.tables.meshes[0]), 4);
    std::uintmax_t size = fs::file_size("out.kpack");
    for (const char* compression : {"fast", "default", "small"}) {
        const DecodedPack pack = cook({"in", "--layout", "compact", "--compression", compression, "--lods", "1"});
        EXPECT_LT(fs::file_size("out.kpack"), std::exchange(size, fs::file_size("out.kpack")));
        for (std::uint32_t mesh = 0; mesh < pack.tables.meshes.size(); ++mesh) {
            const MeshRecord& record = pack.tables.meshes[mesh];
            ASSERT_TRUE(
                std::ranges::equal(pack.blob(record.vertex_blob), stored.blob(stored.tables.meshes[mesh].vertex_blob)));
            // The index codec may rotate a triangle.
            std::vector<std::uint32_t> indices = pack.indices(record);
            const std::vector<std::uint32_t> wanted = stored.indices(stored.tables.meshes[mesh]);
            for (std::size_t at = 0; record.topology == Topology::triangles && at < indices.size(); at += 3) {
                std::rotate(&indices[at], std::find(&indices[at], &indices[at + 2], wanted[at]), &indices[at] + 3);
            }
            ASSERT_TRUE(indices == wanted) << compression << mesh;
        }
    }
}

TEST_F(PackFile, StoredPayloadIsTheAlignedImageOfTheData) {
    const Bytes file = cooked({test_data(""), "--compression", "none"});
    const DecodedPack pack("out.kpack");
    const std::size_t start = load<PackHeader>(file.data()).payload_offset;
    EXPECT_EQ(start % 65536, 0);
    EXPECT_EQ(file.size() % 65536, 0);
    for (std::uint32_t blob = 0; blob < pack.tables.blobs.size(); ++blob) {
        EXPECT_TRUE(std::ranges::equal(
            pack.blob(blob), std::span(file).subspan(start + pack.tables.blobs[blob].offset, pack.blob(blob).size())));
    }
    for (const std::size_t padding : {start - 1, file.size() - 1}) {
        Bytes damaged = file;
        damaged[padding] ^= std::byte{1};
        EXPECT_EQ(fault_in(damaged), ErrorCode::damaged);
    }
}

TEST_F(PackFile, EveryTruncationAndEverySingleByteChangeIsRefused) {
    write("a.obj", triangle_obj);
    Bytes file = cooked({"a.obj"});
    ASSERT_EQ(fault_in(file), std::nullopt);
    for (std::size_t at = 0; at < file.size(); ++at) {
        ASSERT_NE(fault_in(to_bytes(std::span(file).first(at))), std::nullopt) << at;
        for (int change = 1; change < 256; ++change) {
            file[at] ^= static_cast<std::byte>(change);
            ASSERT_NE(fault_in(file), std::nullopt) << at;
            file[at] ^= static_cast<std::byte>(change);
        }
    }
}

/// A pack as a later cooker might write it: with longer records, and with one more section.
Bytes from_the_future(const Bytes& file, bool requires_more) {
    const Pack pack = *Pack::view(file);
    PackHeader header = load<PackHeader>(file.data());
    std::vector<SectionRecord> sections;
    Bytes body;
    const std::size_t start = sizeof header + (header.section_count + 1) * sizeof(SectionRecord);
    for_each_table(
        [&]<class Record>(Section section, const Table<Record>& table) {
            if (table.empty()) return;
            const std::uint32_t extra =
                std::is_same_v<Record, MeshRecord> || std::is_same_v<Record, AssetRecord> ? 8 : 0;
            sections.push_back({section.type, 1, static_cast<std::uint32_t>(sizeof(Record) + extra), table.size(),
                                start + body.size()});
            for (const Record& record : table) {
                append_value(body, record);
                body.resize(body.size() + extra, std::byte{0xAB});
            }
            body.resize(align_up(body.size(), 8));
        },
        pack.tables());
    sections.push_back({9000, requires_more, 8, 1, start + body.size()});
    body.resize(body.size() + 8);

    const std::uint64_t shift = start + body.size() - header.payload_offset;
    const SectionRecord chunks = *std::ranges::find(sections, chunks_section, &SectionRecord::type);
    for (std::size_t at = 0; at < chunks.count; ++at)
        reinterpret_cast<ChunkRecord*>(&body[chunks.offset - start])[at].file_offset += shift;
    append(body, std::span(file).subspan(header.payload_offset));
    header = {.section_count = count_of(sections),
              .file_size = header.file_size + shift,
              .payload_offset = header.payload_offset + shift};
    Bytes result;
    append_value(result, header);
    append(result, bytes_of(sections));
    append(result, body);
    reseal(result);
    return result;
}

TEST_F(PackFile, SkipsWhatALaterCookerAddsUnlessItIsRequired) {
    write("a.obj", many_meshes_obj(3));
    Bytes file = cooked({"a.obj"});
    write("later.kpack", as_text(from_the_future(file, false)));
    EXPECT_EQ(surface(DecodedPack("later.kpack"), {Attribute::position}, 2),
              triangle_set_of({{2, 0, 0}, {2.5, 0, 0}, {2, 1, 0}}));
    EXPECT_THAT(kiln({"merge", "later.kpack", "-o", "m.kpack"}).errors, HasSubstr("would lose"));
    EXPECT_THAT(Pack::view(from_the_future(file, true)).error().message, HasSubstr("a newer runtime is needed"));
    file[offsetof(PackHeader, version)] = std::byte{pack_version + 1};
    EXPECT_EQ(fault_in(file), ErrorCode::newer_format);
}

TEST_F(PackFile, RefusesWrongContentsUnderRightChecksums) {
    // Merged, since records of an older size are read from a copy, where a change would not reach the file.
    kiln({"merge", KILN_SOURCE_DIR "/tests/fixtures/v1-none.kpack", "-o", "merged.kpack"});
    const Bytes good = to_bytes(read("merged.kpack"));
    using Change = void (*)(const Tables<Table>& t, std::byte* payload);
#define CHANGE(...)                                                                          \
    std::pair<const char*, Change>(#__VA_ARGS__, []([[maybe_unused]] const Tables<Table>& t, \
                                                    [[maybe_unused]] std::byte* payload) { __VA_ARGS__; })
    const std::array changes = {
        CHANGE(writable(t.buffers[1]).offset = 0),
        CHANGE(writable(t.buffers[0]).size = ~0ULL - 15),
        CHANGE(writable(t.buffers[0]).stride = 0),
        CHANGE(writable(t.blobs[1]).offset = t.blobs[0].offset),
        CHANGE(writable(t.blobs[0]).size = ~0ULL),
        CHANGE(writable(t.chunks[0]).file_offset = ~0ULL),
        CHANGE(writable(t.chunks[1]).places[0] = t.chunks[0].places[0]),
        CHANGE(writable(t.chunks[0]).places[0].size = 1 << 20),
        CHANGE(writable(t.chunks[0]).codec = Codec::mesh_predicted),
        CHANGE(writable(t.assets[0]).kind = AssetKind{99}),
        CHANGE(writable(t.assets[0]).index = 1000),
        CHANGE(writable(t.assets[0]).id = ~0ULL),
        CHANGE(writable(t.models[0]).name.size = ~0U),
        CHANGE(writable(t.models[0]).meshes.count = ~0U),
        CHANGE(writable(t.nodes[0]).parent = 0),
        CHANGE(writable(t.nodes[1]).parent = 2),
        CHANGE(writable(t.nodes[0]).meshes.count = 3),
        CHANGE(writable(t.meshes[0]).vertex_count += 1),
        CHANGE(writable(t.meshes[0]).index_count = 3 << 29),
        CHANGE(writable(t.meshes[0]).index_blob = t.meshes[1].index_blob),
        CHANGE(writable(t.meshes[0]).vertex_blob = t.meshes[0].index_blob),
        CHANGE(writable(t.meshes[0]).morph_blob = no_index),
        CHANGE(writable(t.lods[0]).first_index = ~0U - 2),
        CHANGE(writable(t.fields[0]).offset = 252),
        CHANGE(writable(t.fields[0]).location = t.fields[1].location),
        CHANGE(writable(t.maps[0]).texture = 7),
        CHANGE(writable(t.joints[0]).node = t.nodes.size() - 1),
        CHANGE(writable(t.channels[0]).key_count = 1 << 30),
        CHANGE(writable(t.shaders[0]).blob = 0),
        CHANGE(store(payload + t.blobs[t.meshes[0].index_blob].offset,
                     static_cast<std::uint16_t>(t.meshes[0].vertex_count))),
        CHANGE(store(payload + t.blobs[t.meshes[0].meshlet_blob].offset + offsetof(Meshlet, vertices),
                     t.meshes[0].vertex_count)),
        CHANGE(store(payload + t.blobs[t.meshes[0].meshlet_blob].offset + offsetof(Meshlet, triangle_count), 125)),
        CHANGE(
            store(payload + t.blobs[t.meshes[0].meshlet_blob].offset + offsetof(Meshlet, triangles), std::uint8_t{64})),
    };
    const auto after = [&](Change change) {
        Bytes file = good;
        change(Pack::view(file)->tables(), &file[load<PackHeader>(file.data()).payload_offset]);
        reseal(file);
        return fault_in(file);
    };
    EXPECT_EQ(after(CHANGE(writable(t.lights[0]).intensity = 1).second), std::nullopt) << "resealing works";
    for (const auto& [text, change] : changes) EXPECT_EQ(after(change), ErrorCode::damaged) << text;
}

TEST_F(PackFile, RefusesWrongReflectionUnderRightChecksums) {
    const Bytes good = cooked({KILN_SOURCE_DIR "/tests/fixtures/surface.spv"});
    const auto after = [&](void (*change)(const Tables<Table>&)) {
        Bytes file = good;
        change(Pack::view(file)->tables());
        reseal(file);
        return fault_in(file);
    };
    EXPECT_EQ(after([](const Tables<Table>& t) { writable(t.bindings[0]).set = 1; }), std::nullopt);
    EXPECT_EQ(after([](const Tables<Table>& t) { writable(t.bindings[0]).set = 1 << 30; }), ErrorCode::damaged);
    EXPECT_EQ(after([](const Tables<Table>& t) { writable(t.pointees[0]).members.count = 999; }), ErrorCode::damaged);
}

TEST_F(PackFile, RefusesWrongTexturesUnderRightChecksums) {
    const Bytes good = cooked({test_data("crate.png")});
    const auto after = [&](void (*change)(TextureRecord&)) {
        Bytes file = good;
        change(writable(Pack::view(file)->tables().textures[0]));
        reseal(file);
        return fault_in(file);
    };
    EXPECT_EQ(after([](TextureRecord& texture) { texture.swizzle[0] = ChannelSource::a; }), std::nullopt);
    EXPECT_EQ(after([](TextureRecord& texture) { texture.swizzle[3] = ChannelSource{7}; }), ErrorCode::damaged);
    EXPECT_EQ(after([](TextureRecord& texture) { texture.width *= 2; }), ErrorCode::damaged);
    EXPECT_EQ(after([](TextureRecord& texture) { texture.level_count = 40; }), ErrorCode::damaged);
}

TEST_F(PackFile, HasTheLowestVersionWhoseReadersWouldNotMisreadIt) {
    const auto version = [&](Arguments options) {
        options.insert(options.end(), {test_data("crate.png"), "--compression", "none"});
        return load<PackHeader>(cooked(options).data()).version;
    };
    EXPECT_EQ(version({"--textures", "bc7"}), 1);
    EXPECT_EQ(version({"--textures", "astc", "--astc-block", "4x4"}), 1);
    EXPECT_EQ(version({"--textures", "astc", "--astc-block", "5x4"}), 2);
    EXPECT_EQ(version({"--textures", "astc", "--astc-block", "4x4", "--role", "normal"}), 2);
}

TEST_F(PackFile, RefusesCompressedIndicesPastTheLastVertex) {
    write("a.obj", triangle_obj);
    Bytes file = cooked({"a.obj"});
    constexpr std::size_t first_run = sizeof(MeshStreams) + sizeof(MeshChunkHeader) + sizeof(StripHeader);
    store(&file[load<PackHeader>(file.data()).payload_offset + first_run],
          StripRun{.triangle_count = 1, .first_fresh = 1});
    reseal(file);
    EXPECT_THAT(Pack::view(file)->verify().error().message, HasSubstr("past the last vertex"));
}

}  // namespace
}  // namespace kiln::test
