// Stands in for the functions whose libraries this build lacks.
#include "cooker/base/features.hpp"
#include "cooker/files/http/http.hpp"
#include "cooker/import/gltf/parts.hpp"
#include "cooker/import/import.hpp"
#include "cooker/texture/encode/surface.hpp"
#include "cooker/texture/read/readers.hpp"

namespace kiln::cooker {

#if !KILN_WITH_ASSIMP
Model import_with_assimp(const SourceFile& file, Sources& /*sources*/) {
    fail({file.path}, "reading this file {}", needs_library("assimp", "KILN_WITH_ASSIMP"));
}
#endif

#if !KILN_WITH_ASTC
void encode_astc(const Pixels<Rgba8>&, const SurfaceEncoding&, std::byte*, const TexelsDone&) {
    fail({}, "encoding ASTC {}", needs_library("libastcenc", "KILN_WITH_ASTC"));
}
#endif

#if !KILN_WITH_CURL
std::unique_ptr<HttpClient> make_http_client(const HttpSettings& /*settings*/) {
    fail({}, "it {}", needs_library("libcurl", "KILN_WITH_CURL"));
}
#endif

#if !KILN_WITH_DRACO
gltf::DracoPrimitive gltf::decode_draco(const Document& /*document*/, const Json& /*primitive*/,
                                        const Json& extension) {
    extension.fail("{}", needs_library("Draco", "KILN_WITH_DRACO"));
}
#endif

#if !KILN_WITH_JPEG
std::optional<Pixels<Rgba8>> read_jpeg(const ImageFile& /*file*/) {
    return std::nullopt;
}
#endif

}  // namespace kiln::cooker
