#pragma once

#include "cooker/generate/identifiers.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// C++, or C if it has a scope.
struct Dialect {
    FlatScope* file_scope = nullptr;  ///< C has only this one.
    std::string prefix{};             ///< Stands for the namespaces.
    std::string* macros = nullptr;    ///< Where C's constants go, since the structs are hidden from macros.

    [[nodiscard]] bool is_c() const { return file_scope != nullptr; }

    /// For a name that is unique within those namespaces.
    [[nodiscard]] std::string full_name(const std::string& name) const {
        return is_c() ? file_scope->claim(prefix, name) : name;
    }
};

/// A struct with a layout's fields, and assertions of its size and offsets.
std::string layout_struct(const Bundle& bundle, const LayoutRecord& layout, const std::string& name,
                          const Dialect& dialect);

/// The same for a shader's push-constant and uniform blocks, and for what its pointers lead to. Empty if it has none.
std::string block_structs(const Bundle& bundle, std::uint32_t shader, const Dialect& dialect);

}  // namespace kiln::cooker
