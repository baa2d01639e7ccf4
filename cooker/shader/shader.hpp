#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/pack/bundle.hpp"
#include "cooker/shader/stages.hpp"

namespace kiln::cooker {

/// In order of Vulkan's minor version.
inline constexpr Names<4> target_env_names = {"vulkan1.0", "vulkan1.1", "vulkan1.2", "vulkan1.3"};
inline constexpr std::size_t max_include_depth = 64;

/// Includes that kiln supplies itself, by the name under which they are included.
using VirtualIncludes = std::map<std::string, std::string, std::less<>>;

struct ShaderOptions {
    std::map<std::string, std::string> definitions;
    std::uint32_t vulkan_minor = 1;  ///< Raised for a shader that needs more.
    bool debug = false;              ///< Keep source and names, and do not optimize.
    std::shared_ptr<const VirtualIncludes> includes = std::make_shared<VirtualIncludes>();
};

using Spirv = std::vector<std::uint32_t>;

/// Compiles, validates, reflects and optimizes GLSL, or validates and reflects ready-made SPIR-V.
Bundle cook_shader(std::string_view name, const SourceFile& file, Sources& sources, const ShaderOptions& options);

/// Unoptimized, with names. Throws with the file and line of each error.
Spirv compile_glsl(const SourceFile& file, const Stage& stage, Sources& sources, const ShaderOptions& options);

/// Adds the records that describe a valid module to `bundle`, and returns the shader's, less its name and blob.
ShaderRecord reflect(const Spirv& spirv, const Location& where, Bundle& bundle);

}  // namespace kiln::cooker
