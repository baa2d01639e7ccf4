#pragma once

#include "cooker/import/gltf/document.hpp"
#include "cooker/import/gltf/names.hpp"
#include "cooker/model/morph_target.hpp"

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

    /// The same elements as `floats` gives, of three components, less some or all of those that are zero.
    [[nodiscard]] std::vector<VertexVector> nonzero_vectors(std::span<const std::uint32_t> rows) const;

    /// Scales integers that were read from elsewhere as this accessor's would be.
    void normalize(std::span<float> values) const;

private:
    template <class Value>
    std::vector<Value> read(std::span<const std::uint32_t> rows) const;

    /// Calls `visit` with the place among the rows and the elements of each sparse substitution, and its number there.
    void for_each_substitution(std::span<const std::uint32_t> rows, const auto& visit) const;

    const Document& document_;
};

}  // namespace kiln::cooker::gltf
