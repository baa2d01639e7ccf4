#pragma once

#include "examples/vulkan/descriptors.hpp"

namespace viewer {

/// The viewer's own shaders and textures, which are compiled into it.
const kiln::Pack& stock_pack();

/// Where an environment is to be found.
struct EnvironmentSource {
    std::string label;
    const kiln::Pack* pack;
    std::string asset;  ///< Its textures' names, up to the `#`.
};

std::vector<EnvironmentSource> environments_in(const kiln::Pack& pack);

/// A studio with soft lights, whose sky is not meant to be seen.
EnvironmentSource built_in_environment();

/// The textures of an environment on the device.
class Environment {
public:
    /// Takes the built-in one instead, with a note, if the device lacks their format.
    Environment(const example::Gpu& gpu, kiln::Loader& loader, EnvironmentSource source);

    [[nodiscard]] bool has_sky() const { return source_.pack != &stock_pack(); }

    /// `part` is `sky`, `specular`, `irradiance` or `brdf`.
    [[nodiscard]] example::Descriptor descriptor(std::string_view part) const;

private:
    kiln::GpuPack load(kiln::Loader& loader);

    EnvironmentSource source_;
    kiln::GpuPack textures_;
    example::Cleanup cleanup_;
    VkSampler sampler_;
};

}  // namespace viewer
