#pragma once

#include <assimp/IOSystem.hpp>
#include <map>

#include "cooker/files/sources.hpp"

namespace kiln::cooker {

/// Gives assimp its files through `Sources`, so that it obeys the same rules and leaves the same record.
class AssimpFileSystem final : public Assimp::IOSystem {
public:
    AssimpFileSystem(SourceFile main, Sources& sources) : main_(std::move(main)), sources_(sources) {}

    /// The name under which assimp is to ask for the main file.
    [[nodiscard]] std::string main_name() const;

    /// Throws the first error that a lookup met. It is held back, as assimp is not safe to unwind through.
    void rethrow() const;

    bool Exists(const char* name) const override { return find(name).has_value(); }
    [[nodiscard]] char getOsSeparator() const override { return '/'; }
    Assimp::IOStream* Open(const char* name, const char* mode) override;
    void Close(Assimp::IOStream* stream) override;

private:
    std::optional<SharedBytes> find(std::string_view name) const;

    SourceFile main_;
    Sources& sources_;
    mutable std::map<std::string, SharedBytes, std::less<>> prepared_;
    mutable std::exception_ptr failure_;
};

}  // namespace kiln::cooker
