#include "examples/viewer/sources/sources.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <random>
#include <thread>

#include <kiln/pack.hpp>

namespace viewer {
namespace {

std::string text_of(const fs::path& path) {
    const std::u8string text = path.u8string();
    return {text.begin(), text.end()};
}

fs::path make_temporary_folder() {
    for (std::random_device random;;) {
        fs::path folder = fs::temp_directory_path() / fmt::format("kiln-view-{:08x}", random());
        if (!fs::create_directory(folder)) continue;
        fs::permissions(folder, fs::perms::owner_all);
        return folder;
    }
}

}  // namespace

fs::path path_of(const std::string& text) {
    return std::u8string(text.begin(), text.end());
}

bool is_pack(const fs::path& path) {
    if (fs::is_directory(path)) return false;
    const kiln::Result<kiln::Pack> pack = kiln::Pack::open(path);
    return pack || pack.error().code != kiln::ErrorCode::not_a_pack || path.extension() == ".kpack";
}

CookedSources::CookedSources(const fs::path& viewer)
    : cooker_(fs::path(viewer).replace_filename("kiln").replace_extension(viewer.extension())) {
    if (!fs::is_regular_file(cooker_)) cooker_ = "kiln";
}

CookedSources::~CookedSources() {
    cooks_.clear();
    std::error_code ignored;
    if (!folder_.empty()) fs::remove_all(folder_, ignored);
}

fs::path CookedSources::cook(std::vector<std::string> arguments, bool follows_edits) {
    if (folder_.empty()) folder_ = make_temporary_folder();
    fs::path pack = folder_ / fmt::format("{}.kpack", cooks_.size());
    arguments.insert(arguments.end(), {"-o", text_of(pack)});
    if (follows_edits) arguments.emplace_back("--watch");
    const auto is_cache = [](const std::string& word) { return word == "--cache" || word.starts_with("--cache="); };
    if (follows_edits && std::ranges::none_of(arguments, is_cache))
        arguments.insert(arguments.end(), {"--cache", text_of(folder_ / "cache")});

    const fs::path list = fs::path(pack).replace_extension("txt");
    for (const std::string& argument : arguments) {
        if (argument.find_first_of("\r\n") != std::string::npos)
            throw std::runtime_error(fmt::format("{:?} has a line break in it; cook it with kiln first", argument));
    }
    std::ofstream(list, std::ios::binary) << fmt::format("{}\n", fmt::join(arguments, "\n"));

    CookerProcess& process = *cooks_.emplace_back(std::make_unique<CookerProcess>(cooker_, list));
    while (!process.exit_status() && !(follows_edits && fs::exists(pack)))
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    if (process.exit_status().value_or(0) != 0) throw std::runtime_error("the cook failed");
    if (!fs::exists(pack)) throw std::runtime_error("the cook wrote no pack");
    return pack;
}

/// The panorama is copied, so that its name need not be written as a pattern in TOML.
fs::path CookedSources::cook_environment(const fs::path& panorama) {
    if (folder_.empty()) folder_ = make_temporary_folder();
    fs::create_directory(folder_ / "panorama");
    fs::copy_file(panorama, folder_ / "panorama" / panorama.filename());
    std::ofstream(folder_ / "environment.toml") << "[[environments]]\nfiles = 'panorama/*'\ntextures = 'rgba8'\n";
    return cook({text_of(folder_ / "environment.toml"), "--compression", "none"}, false);
}

}  // namespace viewer
