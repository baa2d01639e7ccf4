#include "runtime/c/handles.hpp"

using namespace kiln;

KilnResult kiln_program_load(KilnLoader* loader, const KilnPack* pack, KilnAssetKind kind, uint64_t id,
                             const KilnProgramOptions* from, KilnProgram** program) {
    *program = nullptr;
    KilnProgramOptions given{};
    const KilnResult result = c::read_options(from, std::as_writable_bytes(std::span(&given, 1)),
                                              KILN_SIZE_UP_TO(KilnProgramOptions, unsized_array_count));
    if (result.code != KILN_OK) return result;
    if (kind != KILN_ASSET_PROGRAM && kind != KILN_ASSET_SHADER)
        return c::result_of(ErrorCode::invalid_argument, "the kind is neither program nor shader");

    std::vector<BindingOptions> bindings(given.binding_count);
    for (std::size_t at = 0; at < bindings.size(); ++at) {
        const KilnBindingOptions& own = given.bindings[at];
        bindings[at] = {own.set,     own.binding,
                        own.dynamic, own.update_after_bind,
                        own.count,   {own.immutable_samplers, own.immutable_sampler_count}};
    }
    ProgramOptions options{.bindings = bindings,
                           .set_layouts = {given.set_layouts, given.set_layout_count},
                           .push_constants = given.push_constants,
                           .pipeline_layout = given.pipeline_layout,
                           .specialization = given.specialization};
    if (given.unsized_array_count != 0) options.unsized_array_count = given.unsized_array_count;
    Result<Program> loaded = kind == KILN_ASSET_PROGRAM
                                 ? loader->loader.load_program(pack->pack, ProgramId(id), options)
                                 : loader->loader.load_shader(pack->pack, ShaderId(id), options);
    if (!loaded) return c::result_of(loaded.error());
    *program = new KilnProgram{*std::move(loaded)};
    return {};
}

KilnProgramInfo kiln_program_info(const KilnProgram* program) {
    const Program& own = program->program;
    const std::span stages = own.stages();
    const std::span set_layouts = own.set_layouts();
    return {stages.data(),
            set_layouts.data(),
            static_cast<std::uint32_t>(stages.size()),
            static_cast<std::uint32_t>(set_layouts.size()),
            own.pipeline_layout(),
            own.push_constants()};
}

void kiln_program_destroy(KilnProgram* program) {
    delete program;
}
