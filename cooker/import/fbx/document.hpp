// The objects of an FBX file, with their properties and the connections between them.
#pragma once

#include <atomic>
#include <glm/vec3.hpp>

#include "cooker/import/fbx/tree/tree.hpp"

namespace kiln::cooker::fbx {

struct Object;

struct Link {
    const Object* object;
    std::string_view property;  ///< Of the parent. Empty for a link between the objects themselves.
};

struct Object {
    const Element* element = nullptr;
    std::string_view type;     ///< Such as `Deformer`.
    std::string_view subtype;  ///< Such as `Skin`.
    std::string name;
    const Element* defaults = nullptr;  ///< The properties of its type's template.
    std::vector<Link> children;         ///< In the file's order.
    std::vector<Link> parents;

    const Element& operator[](std::string_view child) const { return (*element)[child]; }

    /// A property's values start at `first_value`. Its name, type, label and flags come before them.
    static constexpr std::size_t first_value = 4;
    [[nodiscard]] std::span<const Element> own_properties() const { return (*this)["Properties70"].children; }
    [[nodiscard]] const Element& own_property(std::string_view key) const;
    [[nodiscard]] const Element& property(std::string_view key) const;

    [[nodiscard]] double number(std::string_view key, double otherwise) const {
        return property(key).number(first_value, otherwise);
    }
    [[nodiscard]] std::int64_t integer(std::string_view key, std::int64_t otherwise) const {
        return property(key).integer(first_value, otherwise);
    }
    [[nodiscard]] glm::dvec3 vector(std::string_view key, double otherwise) const;

    /// Those of a type, and of a subtype if one is given, that are linked to the object itself.
    [[nodiscard]] std::vector<const Object*> children_of(std::string_view of_type,
                                                         std::string_view of_subtype = {}) const;
};

/// An object, and the name of one of its properties.
using ObjectProperty = std::pair<const Object*, std::string_view>;

/// A property's three values. One value stands for all three.
glm::dvec3 vector_of(const Element& property, double otherwise);

/// Any number of threads may read it.
class Document {
public:
    Document(Tree parsed, const SourceFile& file, Warnings& collector);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;

    const Tree tree;
    const fs::path path;
    Warnings& warnings;
    Object settings;
    std::vector<Object> objects;  ///< The first is the root of the scene.
    double ticks_per_second = 0;
    bool is_from_blender = false;
    bool has_principled_materials = false;  ///< Blender's, from version 2.80 on.

    /// The array that an element holds. Empty if the element is absent.
    template <class Number>
    std::vector<Number> numbers(const Element& element) const {
        const Array* const array = element.array();
        if (array == nullptr) return {};
        charge_memory(std::uint64_t{array->count} * sizeof(Number));
        std::optional<std::vector<Number>> decoded = decode<Number>(*array);
        if (!decoded) fail({path, element.line}, "the numbers of '{}' are damaged", element.name);
        return *std::move(decoded);
    }

    /// Accounts for memory that is about to be taken, and throws once the total is out of all proportion to the file.
    void charge_memory(std::uint64_t bytes) const;

    [[nodiscard]] Location where(const Object& object) const { return {path, object.element->line}; }

    /// Says that something of the file is not kept.
    template <class... Args>
    void note(fmt::format_string<Args...> format, Args&&... args) const {
        warnings.note({path}, format, std::forward<Args>(args)...);
    }

private:
    void read_objects();

    mutable std::atomic<std::uint64_t> spent_ = 0;
};

}  // namespace kiln::cooker::fbx
