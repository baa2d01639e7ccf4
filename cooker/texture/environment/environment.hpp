#pragma once

#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// What image-based lighting needs. <kiln/environment.glsl> uses the last three.
struct Environment {
    Texture sky;
    Texture specular;
    Texture irradiance;
    Texture brdf;
};

/// The size cap of colour applies to the sky, and the most levels to the specular cube.
Environment cook_environment(const Image& image, const TextureStorage& storage, const EnvironmentOptions& options);

}  // namespace kiln::cooker
