#include "cooker/shader/spirv/tools.hpp"

#include <spirv-tools/libspirv.hpp>
#include <spirv-tools/optimizer.hpp>

namespace kiln::cooker {
namespace {

spv_target_env environment_of(std::uint32_t vulkan_minor) {
    return std::array{SPV_ENV_VULKAN_1_0, SPV_ENV_VULKAN_1_1, SPV_ENV_VULKAN_1_2, SPV_ENV_VULKAN_1_3}[vulkan_minor];
}

spvtools::MessageConsumer keep_first_error(SpirvFault& fault) {
    return [&fault](spv_message_level_t level, const char*, const spv_position_t& position, const char* text) {
        if (level <= SPV_MSG_ERROR && fault.message.empty()) fault = {std::string(trim(text)), position.index};
    };
}

}  // namespace

bool has_capability(const Spirv& spirv, spv::Capability wanted) {
    constexpr std::uint32_t capability = 2 << spv::WordCountShift | spv::OpCapability;
    for (std::size_t at = spirv_header_words; at + 1 < spirv.size() && spirv[at] == capability; at += 2) {
        if (spirv[at + 1] == static_cast<std::uint32_t>(wanted)) return true;
    }
    return false;
}

std::optional<SpirvFault> find_fault(const Spirv& spirv, std::optional<std::uint32_t> vulkan_minor) {
    SpirvFault fault;
    spvtools::Context context(vulkan_minor ? environment_of(*vulkan_minor) : SPV_ENV_UNIVERSAL_1_6);
    context.SetMessageConsumer(keep_first_error(fault));
    spvtools::ValidatorOptions options;
    options.SetScalarBlockLayout(true);
    options.SetWorkgroupScalarBlockLayout(true);
    spv_const_binary_t binary{spirv.data(), spirv.size()};
    const spv_result_t status = spvValidateWithOptions(context.CContext(), options, &binary, nullptr);
    if (status == SPV_SUCCESS) return std::nullopt;
    fault.is_undeclared = status == SPV_ERROR_INVALID_CAPABILITY || status == SPV_ERROR_MISSING_EXTENSION ||
                          status == SPV_ERROR_WRONG_VERSION;
    return fault;
}

void validate(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where) {
    if (const std::optional<SpirvFault> fault = find_fault(spirv, vulkan_minor))
        fail(where, "the SPIR-V is not valid for {}: {}", target_env_names[vulkan_minor], fault->message);
}

Spirv optimize(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where) {
    SpirvFault fault;
    spvtools::Optimizer optimizer(environment_of(vulkan_minor));
    optimizer.SetMessageConsumer(keep_first_error(fault));
    optimizer.RegisterPass(spvtools::CreateStripDebugInfoPass());
    // The optimizer of SPIRV-Tools 2023.1 crashes when it folds their arithmetic.
    if (!has_capability(spirv, spv::CapabilityCooperativeMatrixNV)) optimizer.RegisterPerformancePasses();
    optimizer.RegisterPass(spvtools::CreateCompactIdsPass());
    spvtools::OptimizerOptions options;
    options.set_run_validator(false);
    options.set_preserve_spec_constants(true);
    Spirv optimized;
    if (!optimizer.Run(spirv.data(), spirv.size(), &optimized, options))
        fail(where, "the optimizer failed: {}; --debug-shaders skips it", fault.message);
    validate(optimized, vulkan_minor, where);
    return optimized;
}

// The library has no call for this, but its validator warns of an extension that it does not know.
bool is_known_extension(std::string_view name) {
    constexpr std::size_t longest_name = 256;
    if (name.size() > longest_name) return false;
    const auto name_words = static_cast<std::uint32_t>(name.size() / 4 + 1);
    Spirv probe = {spv::MagicNumber, 0x10600, 0, 1, 0, (name_words + 1) << spv::WordCountShift | spv::OpExtension};
    probe.resize(probe.size() + name_words);
    std::ranges::copy(name, reinterpret_cast<char*>(&probe[spirv_header_words + 1]));

    bool is_known = true;
    spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
    tools.SetMessageConsumer([&](spv_message_level_t level, const char*, const spv_position_t&, const char*) {
        if (level == SPV_MSG_WARNING) is_known = false;
    });
    tools.Validate(probe);
    return is_known;
}

}  // namespace kiln::cooker
