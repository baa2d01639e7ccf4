// Arrays, colour grades and environments, as a shader samples them.
#include "tests/support/device.hpp"
#include "tests/support/lighting.hpp"
#include "tests/support/pictures.hpp"

namespace kiln::test {
namespace {

class GameTextures : public OnDevice {
protected:
    GpuPack load_manifest(std::string_view text) {
        write("a.toml", text);
        write("sound.ogg", "not for the device");
        return check(make_loader().load(cook({"a.toml", "--files", "sound.ogg"}).pack));
    }

    /// The textures are bindings 1 and up.
    std::vector<glm::vec4> run(const GpuPack& scene, std::initializer_list<const char*> textures,
                               std::string_view source, std::size_t count) {
        example::Cleanup cleanup;
        VkSampler sampler = make_sampler(gpu, {.wrap_u = Wrap::clamp, .wrap_v = Wrap::clamp}, cleanup);
        std::vector<example::Descriptor> inputs;
        for (const char* name : textures)
            inputs.push_back(example::Descriptor::texture(check(scene.texture(TextureId(name))).view, sampler));
        return run_shader("test.vert", fmt::format("{}\nvoid main() {{ gl_PointSize = 1; run(); }}", source), count,
                          inputs, {});
    }

    std::vector<glm::vec4> light(const Pixels<glm::vec4>& panorama, const char* mode, std::string_view body,
                                 std::size_t count) {
        write("sky.hdr", as_radiance_file(panorama));
        const GpuPack scene = load_manifest(
            fmt::format("[[environments]]\nfiles = 'sky.hdr'\nsize = 64\nmips = 3\ntextures = '{}'", mode));
        return run(scene, {"sky.hdr#sky", "sky.hdr#specular", "sky.hdr#irradiance", "sky.hdr#brdf"},
                   fmt::format(R"(#include <kiln/environment.glsl>
                       layout(binding = 1) uniform samplerCube sky;
                       layout(binding = 2) uniform samplerCube specular;
                       layout(binding = 3) uniform samplerCube irradiance;
                       layout(binding = 4) uniform sampler2D brdf;
                       void run() {{ {} }})",
                               body),
                   count);
    }
};

TEST_F(GameTextures, AnArrayIsSampledByLayerEvenIfItHasOnlyOne) {
    write("a.png", as_png(Pixels<Rgba8>(8, 8, Rgba8(255, 0, 0, 255))));
    write("b.png", as_png(Pixels<Rgba8>(8, 8, Rgba8(0, 0, 255, 255))));
    const GpuPack scene = load_manifest(
        "[[textures]]\nname = 'two'\nlayers = ['a.png', 'b.png']\n"
        "[[textures]]\nname = 'one'\nlayers = ['a.png']\n[[textures]]\nfiles = 'a.png'");
    const std::vector<glm::vec4> got = run(scene, {"two", "one", "a.png"}, R"(
        layout(binding = 1) uniform sampler2DArray two;
        layout(binding = 2) uniform sampler2DArray one;
        layout(binding = 3) uniform sampler2D plain;
        void run() {
            results[0] = textureLod(two, vec3(0.5, 0.5, 1), 2);
            results[1] = textureLod(one, vec3(0.5, 0.5, 0), 0) * textureLod(plain, vec2(0.5), 0);
        })",
                                           2);
    EXPECT_THAT(got, ElementsAre(IsNear(glm::vec4(0, 0, 1, 1), 0.01), IsNear(glm::vec4(1, 0, 0, 1), 0.01)));
}

TEST_F(GameTextures, ALutGradesAColour) {
    write("a.cube", "LUT_3D_SIZE 2\n0 0 0\n0 1 0\n0 0 1\n0 1 1\n1 0 0\n1 1 0\n1 0 1\n1 1 1\n");
    const std::vector<glm::vec4> got = run(load_manifest("[[textures]]\nfiles = 'a.cube'"), {"a.cube"}, R"(
        layout(binding = 1) uniform sampler3D lut;
        void run() {
            vec3 size = vec3(textureSize(lut, 0));
            results[0] = textureLod(lut, (vec3(0.2, 0.5, 0.9) * (size - 1) + 0.5) / size, 0);
        })",
                                           1);
    EXPECT_THAT(got[0], IsNear(glm::vec4(0.9, 0.2, 0.5, 1), 0.01));
}

// The last sample blends three faces. It is just off their corner, where SwiftShader picks wrong texels.
TEST_F(GameTextures, EachCubeGivesItsLightInEachFormat) {
    const Pixels<glm::vec4> panorama = sunny_panorama(128);
    const ExactLighting exact(panorama);
    for (const char* mode : {"rgba8", "bc", "astc"}) {
        const std::vector<glm::vec4> got = light(panorama, mode, R"(
            vec3 sun = vec3(0.6, 0.64, -0.48);
            results[0] = textureLod(sky, sun, 0);
            results[1] = textureLod(sky, vec3(0, 1, 0), 0);
            results[2].rgb = kiln_specular_light(specular, sun, 0.5);
            results[3].rgb = kiln_specular_light(specular, normalize(vec3(1, 1, 0)), 0.5);
            results[4] = textureLod(irradiance, vec3(1, 0.98, 0.97), 0);)",
                                                 5);
        SCOPED_TRACE(mode);
        EXPECT_GT(got[0].r, 300);
        const std::array wanted = {glm::dvec3(0.15, 0.25, 0.5), exact.at(sun_direction, 0.5),
                                   exact.at(glm::normalize(glm::dvec3(1, 1, 0)), 0.5),
                                   exact.at(glm::normalize(glm::dvec3(1, 0.98, 0.97)), 1)};
        for (std::size_t at = 0; at < wanted.size(); ++at)
            EXPECT_THAT(glm::dvec3(got[at + 1]) / wanted[at], IsNear(glm::dvec3(1), 0.05)) << at;
    }
}

TEST_F(GameTextures, WhiteSurfacesUnderAnEvenSkyGiveBackItsLight) {
    const std::vector<glm::vec4> got = light({16, 8, glm::vec4(2)}, "rgba8", R"(
        for (int at = 0; at < 4; ++at) {
            results[at].rgb = kiln_environment_light(specular, irradiance, brdf, vec3(0, 1, 0), vec3(0.8, 0.6, 0), vec3(1), at == 0 ? 1 : 0, at / 3.0);
        })",
                                             4);
    for (const glm::vec4& color : got) EXPECT_THAT(glm::vec3(color), IsNear(glm::vec3(2), 0.02));
}

}  // namespace
}  // namespace kiln::test
