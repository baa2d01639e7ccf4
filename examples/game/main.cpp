// A small level from one pack, which is loaded again when it changes. docs/sample-game.md explains it.
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/constants.hpp>
#include <iostream>

#include "examples/game/renderer.hpp"
#include "game.hpp"

namespace game {
namespace {

namespace fs = std::filesystem;
using example::check;

/// With `share`, a reload uploads only what has changed.
constexpr kiln::LoadOptions shared{.share = true, .priority = 0};

/// All that comes from one version of the pack.
class World {
public:
    World(const example::Application& app, kiln::Loader& loader, kiln::GpuPack scene)
        : level_(scene.pack()), hero_(scene.pack()), renderer_(app, loader, std::move(scene), hero_.joints.size()) {}

    void update(double time) {
        hero_.update(time, level_);
        orb_angle_ = static_cast<float>(time) * level_.orb_speed;
        renderer_.begin_frame(level_, hero_);
    }

    void draw(VkCommandBuffer commands) const {
        renderer_.draw(commands, models::assets_level, glm::mat4(1));
        renderer_.draw(commands, models::character_hero, hero_.placement);
        renderer_.draw(commands, models::character_sword, hero_.hand);
        for (int orb = 0; orb < level_.orb_count; ++orb) {
            const float angle =
                orb_angle_ + glm::two_pi<float>() * static_cast<float>(orb) / static_cast<float>(level_.orb_count);
            const glm::vec3 offset(std::cos(angle), 0.45F * std::sin(angle + 2), std::sin(angle));
            renderer_.draw(commands, models::assets_orb, glm::translate(level_.orb_center, offset * level_.orb_radius));
        }
        renderer_.draw_sky(commands);
    }

private:
    Level level_;
    Hero hero_;
    WorldRenderer renderer_;
    float orb_angle_ = 0;
};

void play(example::Application& app, const fs::path& path) {
    kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
    std::error_code is_missing;
    fs::file_time_type loaded_time = fs::last_write_time(path, is_missing);
    auto world = std::make_unique<World>(app, loader, check(loader.load(check(kiln::Pack::open(path)), shared)));

    // The game draws on while a reload runs. Each frame is waited for, so the old world can go at once.
    std::optional<kiln::PendingLoad> reload;
    const auto follow_pack = [&] {
        if (const fs::file_time_type time = fs::last_write_time(path, is_missing);
            !reload && !is_missing && time != loaded_time) {
            loaded_time = time;
            reload = loader.load_async({check(kiln::Pack::open(path))}, shared);
        }
        if (reload && reload->ready())
            world = std::make_unique<World>(app, loader, std::move(check(std::exchange(reload, {})->wait()).front()));
    };
    const auto update = [&](double time) {
        try {
            follow_pack();
        } catch (const std::exception& error) {
            std::cerr << "keeping the earlier pack: " << error.what() << '\n';
        }
        world->update(time);
    };
    app.run([&](VkCommandBuffer commands) { world->draw(commands); }, update);
}

}  // namespace
}  // namespace game

int main(int argc, char** argv) {
    try {
        example::Application app({"kiln sample game", argc > 2 ? argv[2] : "", {1200, 540}});
        game::play(app, argc > 1 ? argv[1] : PACK_PATH);
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << "\nusage: sample-game [PACK [SCREENSHOT.png]]\n";
        return 1;
    }
}
