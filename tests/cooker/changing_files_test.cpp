// Sources that are saved while a cook runs. The moments are those at which it reports progress.
#include <fstream>

#include "cooker/files/output.hpp"
#include "cooker/project/cook.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

enum class Edit : std::uint8_t { save_in_place, truncate, replace_with_older };

void apply(Edit edit, const std::string& name, const std::string& contents) {
    if (edit == Edit::replace_with_older) {
        std::ofstream("older", std::ios::binary) << contents;
        fs::last_write_time("older", fs::last_write_time(name) - std::chrono::hours(1));
        ASSERT_TRUE(move_over("older", name));
    } else if (edit == Edit::truncate) {
        fs::resize_file(name, 0);
    } else {
        std::fstream(name, std::ios::binary | std::ios::in | std::ios::out) << contents;
    }
}

/// A TGA image of one grey, in a file that is large enough to tempt a mapping.
std::string large_tga(char grey) {
    std::string file("\0\0\2\0\0\0\0\0\0\0\0\0\10\0\10\0\30\0", 18);
    return file.append(std::size_t{5} << 20, grey);
}

std::string textured_obj(int height) {
    return fmt::format("mtllib a.mtl\nusemtl m\nv 0 0 0\nv 2 0 0\nv 0 {} 0\nvt 0 0\nf 1/1 2/1 3/1\n", height);
}

class ChangingFiles : public Workspace {
protected:
    ChangingFiles() {
        write("in/a.obj", textured_obj(1));
        write("in/a.mtl", "newmtl m\nmap_Kd a.tga\n");
        write("in/a.tga", large_tga('a'));
        write("in/b.obj", triangle_obj);
        write("in/c.obj", grid_obj(2));
    }

    const CookRequest request{.inputs = {"in"}, .output = "cached.kpack", .cache = "cache"};

    /// Empty if it fails.
    static std::string clean_pack() {
        return kiln({"cook", "in", "-o", "out.kpack"}).status == 0 ? read("out.kpack") : "";
    }

    std::string cached_pack() { return cooker::cook(request).succeeded ? read("cached.kpack") : ""; }

    /// Empty if the cook has no such moment.
    std::optional<CookOutcome> cook_and_at(int moment, const std::function<void()>& change) {
        CookOutcome outcome = cooker::cook(request, [&](const Progress&) {
            if (moment-- == 0) change();
        });
        return moment < 0 ? std::optional(std::move(outcome)) : std::nullopt;
    }

    void try_each_moment(Edit edit, const std::string& name, const std::string& contents) {
        const std::string original = read(name);
        const std::string original_pack = clean_pack();
        for (int moment = 0;; ++moment) {
            SCOPED_TRACE(fmt::format("{}, edit {}, moment {}", name, static_cast<int>(edit), moment));
            fs::remove_all("cache");
            const std::optional<CookOutcome> outcome = cook_and_at(moment, [&] { apply(edit, name, contents); });
            if (!outcome) {
                EXPECT_GT(moment, 3);
                return;
            }
            const std::string right_pack = clean_pack();
            if (outcome->succeeded && read("cached.kpack") != right_pack) {
                EXPECT_LT(status_of("cached.kpack").time, status_of(name).time) << "a build would not cook it again";
            }
            EXPECT_TRUE(cached_pack() == right_pack);
            write(name, original);
            EXPECT_TRUE(cached_pack() == original_pack);
        }
    }
};

TEST_F(ChangingFiles, NoSaveAtAnyMomentSpoilsTheCacheOrGoesUnnoticed) {
    for (const Edit edit : {Edit::save_in_place, Edit::truncate, Edit::replace_with_older}) {
        try_each_moment(edit, "in/a.tga", large_tga('b'));
        try_each_moment(edit, "in/a.obj", textured_obj(2));
    }
}

TEST_F(ChangingFiles, ANoteNamesTheFileAlsoIfItsAssetCameFromTheCache) {
    cached_pack();
    const CookOutcome outcome = cook_and_at(2, [] { write("in/a.mtl", "newmtl m\n"); }).value();
    ASSERT_EQ(outcome.diagnostics.size(), 1);
    EXPECT_THAT(to_string(outcome.diagnostics[0]), HasSubstr("in/a.mtl: note: this changed during the cook"));
}

TEST_F(ChangingFiles, AFileThatAppearsLeavesThePackOlderThanItsFolder) {
    ASSERT_TRUE(cook_and_at(0, [] { write("in/d.obj", triangle_obj); }));
    EXPECT_LT(status_of("cached.kpack").time, status_of("in").time);
}

TEST_F(ChangingFiles, ACooksOwnFilesAndASaveOfTheSameBytesAreNoChange) {
    const CookRequest inside{.inputs = {"in"}, .output = "in/out/a.kpack", .depfile = "in/a.d", .cache = "in/cache/"};
    const CookOutcome outcome = cooker::cook(inside, [](const Progress&) { write("in/b.obj", triangle_obj); });
    EXPECT_THAT(outcome.diagnostics, IsEmpty());
    EXPECT_GE(status_of(inside.output).time, status_of("in/b.obj").time);
}

TEST_F(ChangingFiles, WatchingNoticesASaveDuringItsFirstCook) {
    int cooks = 0;
    const auto save_at_the_end = [&](const Progress& progress) {
        if (cooks == 0 && progress.done == 3) apply(Edit::replace_with_older, "in/a.obj", textured_obj(2));
    };
    watch(request, save_at_the_end, [&](const CookOutcome&) { return ++cooks < 2; });
    EXPECT_TRUE(read("cached.kpack") == clean_pack());
}

TEST_F(ChangingFiles, WatchingNoticesAFolderNamedLikeTheCacheAndADeletedPack) {
    int cooks = 0;
    watch(request, {}, [&](const CookOutcome&) {
        if (++cooks == 1) write("in/cache/d.obj", triangle_obj);
        if (cooks == 2) fs::remove("cached.kpack");
        return cooks < 3;
    });
    EXPECT_EQ(open_pack("cached.kpack").tables().models.size(), 4);
}

TEST_F(ChangingFiles, NoOutputChangesUnlessAllCan) {
    const Arguments outputs = {"a.kpack", "a.hpp", "a.h", "a.d"};
    const Arguments command = {"cook",  "in",         "-o",  "a.kpack",   "--header",
                               "a.hpp", "--c-header", "a.h", "--depfile", "a.d"};
    ASSERT_EQ(kiln(command).status, 0);
    write("in/d.obj", triangle_obj);
    for (const std::string& blocked : outputs) {
        std::map<std::string, std::string> before;
        for (const std::string& name : outputs) before[name] = read(name);
        fs::remove(blocked);
        fs::create_directory(blocked);
        EXPECT_THAT(kiln(command).errors, HasSubstr(blocked + ": error: cannot write"));
        fs::remove(blocked);
        write(blocked, before[blocked]);
        for (const std::string& name : outputs)
            EXPECT_TRUE(read(name) == before[name]) << name << " beside " << blocked;
    }
}

TEST_F(ChangingFiles, TextsGoBackIfTheLastRenamingFails) {
    write("old.txt", "old");
    const FileTime time = status_of("old.txt").time;
    const auto block_the_name = [](const File&) { return make_folders("main/inner"); };
    EXPECT_THROW(write_together("main", block_the_name, {{"old.txt", "new"}, {"added.txt", "new"}}), CookError);
    EXPECT_EQ(read("old.txt"), "old");
    EXPECT_EQ(status_of("old.txt").time, time);
    EXPECT_FALSE(fs::exists("added.txt"));
}

}  // namespace
}  // namespace kiln::test
