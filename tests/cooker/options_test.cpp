// Holds every place that lists an asset's options to the one table of them.
#include <regex>

#include "cooker/kinds/kind.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Words = std::set<std::string>;

Words words_in(const std::string& text, const char* pattern) {
    const std::regex expression(pattern);
    Words words;
    for (auto match = std::sregex_iterator(text.begin(), text.end(), expression); match != std::sregex_iterator();
         ++match)
        words.insert(to_lower(match->str(1)));
    return words;
}

Words option_names(const std::function<bool(const Option&)>& is_wanted) {
    Words names;
    for (const Option& option : all_options()) {
        if (is_wanted(option)) names.emplace(option.name);
    }
    return names;
}

/// A value that is not the default, as the command line spells it. Empty for a flag.
std::string other_value(const Option& option) {
    switch (option.range.type) {
        case OptionType::flag: return "";
        case OptionType::integer: return fmt::format("{}", option.range.min + 1);
        case OptionType::number:
        case OptionType::number_or_auto: return "0.0625";
        case OptionType::choice: return std::string(option.range.choices[*option.member.get({}) == 1 ? 2 : 1]);
        case OptionType::layout: return "compact";
        case OptionType::word: return "bgr";
        case OptionType::patterns: return "UCX_*";
        case OptionType::sizes: return "2";
    }
    return "";
}

class Options : public Workspace {
protected:
    static std::string between(const std::string& file, const std::string& from, const std::string& to) {
        const std::string text = read(KILN_SOURCE_DIR "/" + file);
        const std::size_t start = text.find(from) + from.size();
        return text.substr(start, text.find(to, start) - start);
    }

    static bool is_cached(Arguments arguments) {
        arguments.insert(arguments.end(), {"-o", "out.kpack", "--cache", "cache", "-v"});
        const Outcome outcome = kiln(arguments);
        EXPECT_EQ(outcome.status, 0) << outcome.errors;
        return outcome.out.starts_with("cached");
    }
};

TEST_F(Options, AreTheKeywordsOfKilnAddPack) {
    const auto is_flag = [](const Option& option) { return option.range.type == OptionType::flag; };
    Words switches = option_names(is_flag);
    const auto is_list = [](const Option& option) { return option.range.type == OptionType::patterns; };
    Words lists = option_names(is_list);
    Words settings = option_names([&](const Option& option) { return !is_flag(option) && !is_list(option); });
    lists.insert("files");
    switches.insert("strict");
    settings.insert({"compression", "profile", "namespace"});
    EXPECT_EQ(words_in(between("cmake/kiln_add_pack.cmake", "set(switches", ")"), R"((\w+))"), switches);
    EXPECT_EQ(words_in(between("cmake/kiln_add_pack.cmake", "set(settings", ")"), R"((\w+))"), settings);
    EXPECT_EQ(words_in(between("cmake/kiln_add_pack.cmake", "set(lists", ")"), R"((\w+))"), lists);
}

TEST_F(Options, AreTheRowsOfTheManual) {
    for (const auto& [heading, group] : {std::pair("### Models", OptionGroup::model),
                                         {"### Formats", OptionGroup::format},
                                         {"### Images", OptionGroup::image},
                                         {"### Environments", OptionGroup::environment},
                                         {"### Images of their own", OptionGroup::texture},
                                         {"### Shaders", OptionGroup::shader}}) {
        const std::string table = between("docs/manifest.md", std::string(heading) + "\n", "\n#");
        EXPECT_EQ(words_in(table, R"(\n\| `(\w+)` \|)"),
                  option_names([wanted = group](const Option& option) { return option.group == wanted; }));
    }
}

TEST_F(Options, AreAllInTheHelp) {
    const std::string help = kiln({"cook", "--help"}).out;
    for (const Option& option : all_options())
        EXPECT_THAT(help,
                    AllOf(HasSubstr("  " + option.flag() + " "), HasSubstr(std::string(option.help.substr(0, 20)))));
}

// A manifest's key must lead to the cache entry that the flag has made, and neither to that of the default.
TEST_F(Options, EachChangesTheCacheKeyAlikeAsAFlagAndInAManifest) {
    const std::map<AssetKind, std::string> sources = {
        {AssetKind::model, "a.obj"}, {AssetKind::texture, "a.png"}, {AssetKind::shader, "a.frag"}};
    write("a.obj", triangle_obj);
    write("a.png", read(KILN_SOURCE_DIR "/shaders/viewer/white.png"));
    write("a.frag", plain_frag);
    for (const auto& [id, source] : sources) {
        EXPECT_FALSE(is_cached({"cook", source}));
        for (const Option& option : options_in(kind_of(id).option_groups)) {
            const std::string value = other_value(option);
            EXPECT_FALSE(is_cached({"cook", source, option.flag() + (value.empty() ? "" : "=" + value)}))
                << option.name;
            const bool is_text = std::ranges::count(std::array{OptionType::choice, OptionType::layout, OptionType::word,
                                                               OptionType::patterns},
                                                    option.range.type) != 0;
            write("a.toml", fmt::format("[[{}]]\nfiles = '{}'\n{} = {}\n", kind_of(id).plural, source, option.name,
                                        is_text         ? "'" + value + "'"
                                        : value.empty() ? "true"
                                                        : value));
            EXPECT_TRUE(is_cached({"cook", "a.toml"})) << option.name;
        }
    }
}

TEST_F(Options, OfAProgramApplyToItsStages) {
    write("a.frag", plain_frag);
    write("a.toml", "[programs.p]\nstages = 'a.frag'\ntarget_env = 'vulkan1.3'\n");
    const DecodedPack pack = cook({"a.toml"});
    EXPECT_EQ(load<std::uint32_t>(pack.blob(pack.tables.shaders[0].blob).data() + 4), 0x10600) << "SPIR-V 1.6";
    write("a.toml", read("a.toml") + "[programs.q]\nstages = 'a.frag'\n");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("'a.frag' is listed twice with different settings"));
}

TEST_F(Options, AnUnknownKeyListsAllThatItsEntryTakes) {
    write("a.png", read(test_data("crate.png")));
    write("a.toml", "[[textures]]\nfiles = 'a.png'\nnmae = 'sky'\n");
    EXPECT_THAT(refusal({"a.toml"}),
                AllOf(HasSubstr("unknown key 'nmae'"), HasSubstr("channels, profiles, name, faces, layers")));
    write("a.toml", "[[textures]]\nfiles = 'a.png'\nname = 'sky'\n");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("a cube has no 'files', but a 'name' and six 'faces'"));
}

}  // namespace
}  // namespace kiln::test
