#include "cooker/import/assimp/file_system.hpp"

#include <assimp/MemoryIOWrapper.h>

#include "cooker/base/strings.hpp"
#include "cooker/import/assimp/prepare.hpp"

namespace kiln::cooker {

std::string AssimpFileSystem::main_name() const {
    return to_utf8(main_.path.filename());
}

void AssimpFileSystem::rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
}

std::optional<SharedBytes> AssimpFileSystem::find(std::string_view name) const {
    try {
        if (name.starts_with("./")) name.remove_prefix(2);
        if (const auto found = prepared_.find(name); found != prepared_.end()) return found->second;
        const std::optional<SourceFile> file = name == main_name() ? main_ : sources_.find(name, {main_.path});
        if (!file) return std::nullopt;
        return prepared_.emplace(name, prepare_for_assimp(*file, sources_.warnings)).first->second;
    } catch (...) {
        if (!failure_) failure_ = std::current_exception();
        return std::nullopt;
    }
}

Assimp::IOStream* AssimpFileSystem::Open(const char* name, const char* /*mode*/) {
    const std::optional<SharedBytes> bytes = find(name);
    return bytes ? new Assimp::MemoryIOStream(as_uchars(bytes->span), bytes->span.size()) : nullptr;
}

void AssimpFileSystem::Close(Assimp::IOStream* stream) {
    delete stream;
}

}  // namespace kiln::cooker
