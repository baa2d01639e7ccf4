#include <kiln/kiln.h>

#include <random>

#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

std::string noise_bytes(std::size_t size, unsigned seed = 1) {
    std::mt19937 random(seed);
    std::string bytes(size, 0);
    std::ranges::generate(bytes, [&] { return static_cast<char>(random()); });
    return bytes;
}

std::string numbered_lines(int count) {
    std::string text;
    for (int line = 0; line < count; ++line) text += fmt::format("line {} of a text that compresses\n", line);
    return text;
}

class PlainFiles : public Workspace {
protected:
    PlainFiles() {
        for (const auto& [name, bytes] : contents) write(name, bytes);
        write("a.toml", "[[files]]\nfiles = 'data'\n");
    }

    const std::map<std::string, std::string> contents = {{"data/empty.ogg", ""},
                                                         {"data/one.json", "1"},
                                                         {"data/music.ogg", noise_bytes(700'001)},
                                                         {"data/text.txt", numbered_lines(30'000)}};

    static std::string read_range(const Pack& pack, std::string_view name, std::uint64_t offset, std::size_t size) {
        Bytes bytes(size);
        const Result<void> outcome = pack.read_file(name, offset, bytes);
        return outcome ? std::string(as_text(bytes)) : outcome.error().message;
    }
};

TEST_F(PlainFiles, AnyRangeComesBackInEveryCompression) {
    std::mt19937 random(2);
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const DecodedPack pack = cook({"--files", "data", "--compression", compression});
        for (const auto& [name, bytes] : contents) {
            EXPECT_EQ(pack.pack.file_size(name), bytes.size());
            EXPECT_TRUE(read_range(pack.pack, name, 0, bytes.size()) == bytes) << name;
            for (int trial = 0; trial < 10; ++trial) {
                const std::size_t offset = random() % (bytes.size() + 1);
                const std::size_t size = random() % (bytes.size() - offset + 1);
                EXPECT_TRUE(read_range(pack.pack, name, offset, size) == bytes.substr(offset, size)) << name;
            }
            EXPECT_THAT(read_range(pack.pack, name, bytes.size(), 1), HasSubstr("passes the end of '" + name));
            EXPECT_THAT(read_range(pack.pack, name, UINT64_MAX, 2), HasSubstr("passes the end"));
        }
        EXPECT_EQ(pack.pack.file_size("data/other"), std::nullopt);
    }
}

TEST_F(PlainFiles, AReadTouchesAndChecksOnlyItsOwnChunks) {
    cook({"--files", "data/text.txt"});
    std::string file = read("out.kpack");
    file[file.size() - 9] ^= 1;
    const Result<Pack> pack = Pack::view(bytes_of(file));
    EXPECT_EQ(read_range(*pack, "data/text.txt", 0, 6), "line 0");
    EXPECT_THAT(read_range(*pack, "data/text.txt", contents.at("data/text.txt").size() - 1, 1), HasSubstr("damaged"));
}

TEST_F(PlainFiles, WhatIsStoredLiesInPlaceAndAlignedAlsoAfterAMerge) {
    write("copy.txt", contents.at("data/text.txt"));
    write("tiny.txt", numbered_lines(20));
    write("a.toml", "[[files]]\nfiles = 'data/*'\n[[files]]\nfiles = '*.txt'\ncompression = 'none'\n");
    cook({"a.toml", test_data("vase.obj")});
    ASSERT_EQ(kiln({"cook", test_data("crate.obj"), "-o", "b.kpack"}).status, 0);
    ASSERT_EQ(kiln({"merge", "b.kpack", "out.kpack", "-o", "merged.kpack"}).status, 0);
    for (const char* path : {"out.kpack", "merged.kpack"}) {
        const Pack pack = open_pack(path);
        for (const char* name : {"copy.txt", "tiny.txt", "data/music.ogg", "data/empty.ogg"}) {
            const Result<ByteSpan> view = pack.view_file(name);
            ASSERT_TRUE(view) << view.error().message;
            EXPECT_TRUE(as_text(*view) == read(name)) << name;
            EXPECT_EQ(reinterpret_cast<std::uintptr_t>(view->data()) % 16, 0) << name;
        }
        EXPECT_EQ(pack.view_file("data/text.txt").error().code, ErrorCode::unsupported);
        EXPECT_EQ(open_unmapped(path).view_file("copy.txt").error().code, ErrorCode::unsupported);
    }
    std::string file = read("out.kpack");
    file[file.find("line 29999")] ^= 1;
    EXPECT_EQ(Pack::view(bytes_of(file))->view_file("copy.txt").error().code, ErrorCode::damaged);
}

TEST_F(PlainFiles, ALargeOneGoesThroughTheCacheExtractAndDiff) {
    const std::string large = noise_bytes(9 << 20) + numbered_lines(1000);
    write("large.bin", large);
    cook({"--files", "large.bin", "--cache", "cache"});
    EXPECT_THAT(kiln({"cook", "--files", "large.bin", "--cache", "cache", "-v", "-o", "again.kpack"}).out,
                HasSubstr("cached large.bin"));
    EXPECT_TRUE(read("again.kpack") == read("out.kpack"));
    kiln({"extract", "again.kpack", "-o", "out"});
    EXPECT_TRUE(read("out/large.bin") == large);

    cook({"--files", "large.bin", "--cache", "cache", "--compression", "none"});
    EXPECT_THAT(kiln({"diff", "again.kpack", "out.kpack"}).out, HasSubstr("0 different, 1 the same"));
    write("large.bin", large.substr(0, large.size() - 1) + "!");
    cook({"--files", "large.bin", "--cache", "cache"});
    EXPECT_THAT(kiln({"diff", "again.kpack", "out.kpack"}).out, HasSubstr("changed  file"));
}

TEST_F(PlainFiles, HaveIdsAndAreInTheDepfileAndInInspect) {
    cook({"--files", "data/*.ogg", "--header", "level.hpp", "--c-header", "level.h", "--depfile", "out.d"});
    write("use.cpp", R"(#include "level.hpp"
        #include "level.h"
        static_assert(level::files::data_music == kiln::FileId("data/music.ogg") && level_files_data_music_ogg == level::files::data_music.hash);)");
    EXPECT_TRUE(compiles("use.cpp"));
    EXPECT_THAT(read("out.d"), AllOf(HasSubstr("/data/music.ogg"), HasSubstr("/data ")));
    EXPECT_THAT(kiln({"inspect", "out.kpack"}).out,
                AllOf(HasSubstr("; 0 bytes on the device"), HasSubstr("data/music.ogg  700001")));
}

TEST_F(PlainFiles, AreNamedFromTheInputFolderOrTheirStart) {
    write("data/a.obj", triangle_obj);
    const auto names = [&](const Arguments& arguments) { return asset_names(cook(arguments).pack, AssetKind::file); };
    EXPECT_THAT(names({"data", "--files", "data/one.json"}), ElementsAre("one.json"));
    EXPECT_THAT(names({"--files-from", "data", "--files", "one.json", "--files", "../a.toml"}),
                ElementsAre("a.toml", "one.json"));
    EXPECT_THAT(names({"--files", to_utf8(fs::absolute("data/one.json")), "--files", "data/*.json"}),
                ElementsAre("data/one.json"));
    EXPECT_THAT(asset_names(cook({"data/a.obj", "--files-from", "data", "--files", "a.obj"}).pack, AssetKind::model),
                ElementsAre("a.obj"));
}

TEST_F(PlainFiles, AFolderCookNamesThoseThatItLeavesOutInOneNote) {
    write("data/a.obj", triangle_obj);
    write("data/README.md", "");
    write("data/build.json", "");
    cook({"data", "--strict", "--files", "data/*.txt"});
    EXPECT_EQ(
        warnings,
        "data: note: skipping 'build.json', 'empty.ogg', 'music.ogg', 'one.json' (add them as they are with --files, "
        "FILES in CMake, or [[files]] in a manifest)\n");
}

TEST_F(PlainFiles, BadInputIsRefusedByName) {
    EXPECT_THAT(refusal({"--files", "data/*.wav"}), HasSubstr("data/*.wav: error: --files finds no file"));
    EXPECT_THAT(refusal({"data/one.json"}), HasSubstr("--files adds any file"));
    write("lfs.ogg", "version https://git-lfs.github.com/spec/v1\n");
    EXPECT_THAT(refusal({"--files", "lfs.ogg"}), HasSubstr("lfs.ogg: error: this is a Git LFS pointer"));
    EXPECT_THAT(refusal({"--files", "lfs.ogg", "--root", "data"}), HasSubstr("outside the --root folder"));
}

TEST_F(PlainFiles, AreReadFromC) {
    cook({"--files", "data"});
    KilnPack* pack = nullptr;
    ASSERT_EQ(kiln_pack_open("out.kpack", &pack).code, KILN_OK);
    std::uint64_t size = 0;
    EXPECT_FALSE(kiln_pack_file_size(pack, kiln_id("other"), &size));
    EXPECT_TRUE(kiln_pack_file_size(pack, kiln_id("data/music.ogg"), &size));
    EXPECT_EQ(size, 700'001);
    std::string text(4, 0);
    EXPECT_EQ(kiln_pack_read_file(pack, kiln_id("data/text.txt"), 2, text.data(), text.size()).code, KILN_OK);
    EXPECT_EQ(text, "ne 0");
    const void* bytes = nullptr;
    std::size_t length = 0;
    EXPECT_EQ(kiln_pack_view_file(pack, kiln_id("data/music.ogg"), &bytes, &length).code, KILN_OK);
    EXPECT_TRUE(std::string_view(static_cast<const char*>(bytes), length) == contents.at("data/music.ogg"));
    EXPECT_EQ(kiln_pack_view_file(pack, kiln_id("other"), &bytes, &length).code, KILN_ERROR_NOT_FOUND);
    kiln_pack_close(pack);
}

TEST_F(PlainFiles, AFolderStandsForAllBelowItButWhatTheCookWrites) {
    EXPECT_EQ(cook({"a.toml"}).tables.files.size(), 4);
    for (int round = 0; round < 2; ++round)
        EXPECT_EQ(cook({"--files", ".", "--cache", "cache", "--header", "a.hpp"}).tables.files.size(), 5);
    EXPECT_THAT(kiln({"cook", "--files", "out.kpack", "-o", "out.kpack"}).errors, HasSubstr("is an input"));
}

}  // namespace
}  // namespace kiln::test
