#include "examples/viewer/scene/environment.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "shaders/embedded_file.hpp"

namespace viewer {
namespace {

constexpr std::array<std::string_view, 4> parts = {"sky", "specular", "irradiance", "brdf"};

kiln::TextureId id_of(std::string_view asset, std::string_view part) {
    return kiln::TextureId(fmt::format("{}#{}", asset, part));
}

}  // namespace

const kiln::Pack& stock_pack() {
    static const kiln::Pack pack = example::check(kiln::Pack::view(kiln::viewer_files()[0].bytes));
    return pack;
}

std::vector<EnvironmentSource> environments_in(const kiln::Pack& pack) {
    std::vector<EnvironmentSource> found;
    for (const kiln::TextureRecord& texture : pack.tables().textures) {
        const std::string_view name = pack.text(texture.name);
        if (texture.cube == 0 || !name.ends_with("#specular")) continue;
        const std::string asset(name.substr(0, name.rfind('#')));
        if (std::ranges::all_of(parts,
                                [&](std::string_view part) { return pack.find(id_of(asset, part)).has_value(); }))
            found.push_back({asset, &pack, asset});
    }
    return found;
}

EnvironmentSource built_in_environment() {
    return {"built-in", &stock_pack(), "studio.hdr"};
}

Environment::Environment(const example::Gpu& gpu, kiln::Loader& loader, EnvironmentSource source)
    : source_(std::move(source)), textures_(load(loader)), sampler_(make_sampler(gpu, example::clamped, cleanup_)) {}

kiln::GpuPack Environment::load(kiln::Loader& loader) {
    std::vector<kiln::AssetId> ids;
    for (const std::string_view part : parts) ids.emplace_back(id_of(source_.asset, part));
    kiln::Result<kiln::GpuPack> loaded = loader.load({*source_.pack, ids});
    if (loaded || loaded.error().code != kiln::ErrorCode::unsupported || !has_sky())
        return example::check(std::move(loaded));
    fmt::print(stderr, "kiln-view: note: this device lacks the format of {:?}, so the light is the built-in one\n",
               source_.label);
    source_ = built_in_environment();
    return load(loader);
}

example::Descriptor Environment::descriptor(std::string_view part) const {
    return example::Descriptor::texture(example::check(textures_.texture(id_of(source_.asset, part))).view, sampler_);
}

}  // namespace viewer
