#pragma once

#include "cooker/model/records.hpp"
#include "cooker/shader/spirv/module.hpp"

namespace kiln::cooker {

/// Of all the blocks, inputs and outputs of a module, with nested structures spelt out.
inline constexpr std::size_t max_reflected_members = std::size_t{1} << 18;

struct EntryPoint {
    ShaderRecord record;  ///< All but the name and the blob.
    Records reflection;   ///< What `record` refers to.
};

/// `valid` is the declarations of `module`, or those of them that could be validated.
std::vector<EntryPoint> reflect(const SpirvModule& module, const Spirv& valid, const Location& where,
                                Warnings& warnings);

}  // namespace kiln::cooker
