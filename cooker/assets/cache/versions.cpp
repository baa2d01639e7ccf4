#include "cooker/assets/cache/versions.hpp"

#include <fmt/format.h>
#include <lz4.h>
#include <spirv-tools/libspirv.h>
#include <zstd.h>

#include <glm/glm.hpp>

namespace kiln::cooker {

std::string_view cooker_digest() {
    static const std::string digest =
        fmt::format("{} SPIRV-Tools={} zstd={} lz4={} glm={}", configured_digest(), spvSoftwareVersionString(),
                    ZSTD_versionString(), LZ4_versionString(), GLM_VERSION);
    return digest;
}

}  // namespace kiln::cooker
