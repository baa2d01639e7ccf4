// Shader stages, and the names of stages and types.
#pragma once

#include <kiln/format/shaders.hpp>

#include "cooker/base/diagnostics.hpp"
#include "cooker/base/strings.hpp"

namespace kiln::cooker {

enum class Pipeline : std::uint8_t { graphics, compute, ray_tracing };

struct Stage {
    std::string_view extension;
    std::string_view name;  ///< As in `#pragma shader_stage`.
    std::uint32_t bit;      ///< A `VkShaderStageFlagBits`.
    Pipeline pipeline;
};

inline constexpr std::uint32_t vertex_stage = 0x1;
inline constexpr std::uint32_t fragment_stage = 0x10;

/// A graphics pipeline makes its primitives with stages from one of these sets.
inline constexpr std::uint32_t vertex_path_stages = 0xF;
inline constexpr std::uint32_t mesh_path_stages = 0xC0;

/// In the order in which a pipeline runs them.
inline constexpr std::array<Stage, 14> stages = {{
    {".vert", "vertex", vertex_stage, Pipeline::graphics},
    {".tesc", "tesscontrol", 0x2, Pipeline::graphics},
    {".tese", "tesseval", 0x4, Pipeline::graphics},
    {".geom", "geometry", 0x8, Pipeline::graphics},
    {".task", "task", 0x40, Pipeline::graphics},
    {".mesh", "mesh", 0x80, Pipeline::graphics},
    {".frag", "fragment", fragment_stage, Pipeline::graphics},
    {".comp", "compute", 0x20, Pipeline::compute},
    {".rgen", "raygen", 0x100, Pipeline::ray_tracing},
    {".rahit", "anyhit", 0x200, Pipeline::ray_tracing},
    {".rchit", "closest", 0x400, Pipeline::ray_tracing},
    {".rmiss", "miss", 0x800, Pipeline::ray_tracing},
    {".rint", "intersect", 0x1000, Pipeline::ray_tracing},
    {".rcall", "callable", 0x2000, Pipeline::ray_tracing},
}};

/// The arrays in which Slang and DXC keep resources of every kind.
inline constexpr Names<2> heap_names = {"__slang_resource_heap", "ResourceDescriptorHeap"};

/// Takes the set and the binding.
inline constexpr std::string_view heap_note =
    "set {} binding {} holds mutable descriptors; the game must give that set's layout";

/// Null if no stage has that bit.
const Stage* stage_with_bit(std::uint32_t bit);

/// From `a.frag`, `a.frag.glsl` or `a.frag.spv`. Null if the name does not tell.
const Stage* stage_from_name(const fs::path& path);

/// From `#pragma shader_stage(...)`. Null if there is none; throws if it names no stage.
const Stage* stage_from_pragma(std::string_view source, const fs::path& path);

/// Whether an `#if`, `#ifdef` or `#ifndef` comes before its first stage pragma.
bool has_conditional_stage_pragma(std::string_view source);

/// By its extension. A `.glsl` file may still turn out to be a header.
bool is_shader_file(const fs::path& path);

/// An asset's name without `.glsl`, `.spv` and the stage.
std::string program_stem(std::string_view name);

struct Pragma {
    std::string text;  ///< Without `#pragma` and without spaces.
    std::uint32_t line;
};

/// The pragmas that are not commented out.
std::vector<Pragma> find_pragmas(std::string_view source);

/// `vec3`, `mat4`, `uint[4]`.
std::string glsl_name(ValueType type);

}  // namespace kiln::cooker
