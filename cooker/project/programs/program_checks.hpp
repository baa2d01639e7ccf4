// The mismatches between stages, and between a vertex stage and its layout, that fail a cook.
#pragma once

#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

struct ProgramStage {
    std::uint32_t shader;  ///< In the bundle's table.
    fs::path path;
    std::uint32_t vulkan_minor;  ///< As its options ask.
};

/// Checks that stages, given in pipeline order, agree on what passes between them and on their bindings.
std::vector<Diagnostic> check_stages(const Bundle& bundle, std::span<const ProgramStage> program,
                                     std::uint32_t vulkan_minor);

/// Checks that `layout` feeds every input of a vertex stage, with the right numeric type and the attribute that the
/// input's name asks for.
std::vector<Diagnostic> check_vertex_inputs(const Bundle& bundle, const ProgramStage& stage, const Layout& layout);

}  // namespace kiln::cooker
