#pragma once

#include "cooker/import/gltf/document.hpp"
#include "cooker/import/gltf/names.hpp"

namespace kiln::cooker::gltf {

/// A typed array in a document, checked against its buffer view.
class Accessor {
public:
    /// `reference` holds the accessor's index.
    Accessor(const Document& document, const Json& reference);

    const Json& json;
    std::size_t count;
    std::uint32_t width;  ///< Components in one element.
    Component component;
    bool normalized;

    /// Throws unless an element has from `least` to `most` components.
    const Accessor& require_width(std::uint32_t least, std::uint32_t most) const;

    /// All elements, or those at `rows`, which are ascending and in range.
    [[nodiscard]] std::vector<float> floats(std::span<const std::uint32_t> rows = {}) const;
    [[nodiscard]] std::vector<std::uint32_t> indices() const;

    /// Scales integers that were read from elsewhere as this accessor's would be.
    void normalize(std::span<float> values) const;

private:
    template <class Value>
    std::vector<Value> read(std::span<const std::uint32_t> rows) const;

    const Document& document_;
};

}  // namespace kiln::cooker::gltf
