#pragma once

#include <map>

#include "cooker/files/sources.hpp"
#include "cooker/shader/reflect/reflect.hpp"
#include "cooker/shader/spirv/tools.hpp"
#include "cooker/shader/stages.hpp"

namespace kiln::cooker {

inline constexpr std::size_t max_include_depth = 64;

/// Includes that kiln supplies itself, by the name under which they are included.
using VirtualIncludes = std::map<std::string, std::string, std::less<>>;

struct ExternalCompiler;

struct ShaderOptions {
    std::map<std::string, std::string> definitions;
    std::uint32_t vulkan_minor = 1;  ///< Raised for a shader that needs more.
    bool debug = false;              ///< Keep source and names, and do not optimize.
    std::shared_ptr<const VirtualIncludes> includes = std::make_shared<VirtualIncludes>();
    std::shared_ptr<const ExternalCompiler> compiler{};  ///< Null for GLSL and precompiled SPIR-V.
};

struct Shader {
    Spirv spirv;
    std::vector<EntryPoint> entry_points;
};

/// Compiles, validates, reflects and optimizes GLSL. SPIR-V from a file or from another compiler is validated and
/// reflected, and stays as it is.
Shader build_shader(const SourceFile& file, Sources& sources, const ShaderOptions& options);

/// The stage of the first pragma that the preprocessor keeps. Null if there is none. The file must be UTF-8.
const Stage* stage_from_source(const SourceFile& file, Sources& sources, const ShaderOptions& options);

/// Unoptimized, with names. Throws with the file and line of each error.
Spirv compile_glsl(const SourceFile& file, const Stage& stage, Sources& sources, const ShaderOptions& options);

}  // namespace kiln::cooker
