// SPIRV-Tools' validator and optimizer.
#pragma once

#include <optional>

#include "cooker/base/strings.hpp"
#include "cooker/shader/spirv/module.hpp"

namespace kiln::cooker {

/// In order of Vulkan's minor version.
inline constexpr Names<4> target_env_names = {"vulkan1.0", "vulkan1.1", "vulkan1.2", "vulkan1.3"};
inline constexpr std::uint32_t newest_vulkan_minor = target_env_names.size() - 1;

struct SpirvFault {
    std::string message;
    std::size_t instruction = 0;  ///< Counted from one. Zero if the fault has no place.
    bool is_undeclared = false;   ///< The instruction needs a capability, an extension or a version.
};

bool has_capability(const Spirv& spirv, spv::Capability wanted);

/// By the rules of a version of Vulkan, or by those of SPIR-V alone.
std::optional<SpirvFault> find_fault(const Spirv& spirv, std::optional<std::uint32_t> vulkan_minor);

/// Throws if there is a fault.
void validate(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where);

/// Also strips names, and validates the result.
Spirv optimize(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where);

bool is_known_extension(std::string_view name);

}  // namespace kiln::cooker
