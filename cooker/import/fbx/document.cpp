#include "cooker/import/fbx/document.hpp"

#include <unordered_map>

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker::fbx {
namespace {

constexpr std::uint64_t base_memory_budget = std::uint64_t{256} << 20;
constexpr std::uint64_t max_expansion = 1024;

const Element& find_property(std::span<const Element> properties, std::string_view key) {
    static const Element absent;
    const auto found = std::ranges::find(properties, key, [](const Element& property) { return property.text(); });
    return found == properties.end() ? absent : *found;
}

/// Text has `Class::name`, and binary files `name`, a zero, a one and `Class`.
std::string name_of(std::string_view text, bool is_binary) {
    const std::size_t separator = text.find(is_binary ? std::string_view("\0\1", 2) : "::");
    if (separator == std::string_view::npos) return to_valid_utf8(text);
    return to_valid_utf8(is_binary ? text.substr(0, separator) : text.substr(separator + 2));
}

/// A file has one template for all node attributes, which suits only those of its own kind.
const Element* template_for(const Object& object, const Element& definitions) {
    for (const Element& definition : definitions.children) {
        if (definition.text() != object.type) continue;
        const Element& found = definition["PropertyTemplate"];
        return object.type == "NodeAttribute" && !found.text().ends_with(object.subtype) ? nullptr
                                                                                         : &found["Properties70"];
    }
    return nullptr;
}

/// Version 8000 has a coarser tick, which earlier files can opt into.
double ticks_per_second_of(const Tree& tree) {
    constexpr std::int64_t old_definition = 127;
    const Element& header = tree.root["FBXHeaderExtension"];
    const Element& definition = header["OtherFlags"]["TCDefinition"];
    const bool says_so = definition && header["FBXHeaderVersion"].integer() >= 1004;
    return (says_so ? definition.integer() == old_definition : tree.version < 8000) ? 46186158000 : 141120000;
}

}  // namespace

const Element& Object::own_property(std::string_view key) const {
    return find_property(own_properties(), key);
}

const Element& Object::property(std::string_view key) const {
    const Element& own = own_property(key);
    return own || defaults == nullptr ? own : find_property(defaults->children, key);
}

glm::dvec3 Object::vector(std::string_view key, double otherwise) const {
    return vector_of(property(key), otherwise);
}

glm::dvec3 vector_of(const Element& property, double otherwise) {
    const double first = property.number(Object::first_value, otherwise);
    return {first, property.number(Object::first_value + 1, first), property.number(Object::first_value + 2, first)};
}

std::vector<const Object*> Object::children_of(std::string_view of_type, std::string_view of_subtype) const {
    std::vector<const Object*> found;
    for (const auto& [child, to_property] : children) {
        if (to_property.empty() && child->type == of_type && (of_subtype.empty() || child->subtype == of_subtype))
            found.push_back(child);
    }
    return found;
}

Document::Document(Tree parsed, const SourceFile& file, Warnings& collector)
    : tree(std::move(parsed)),
      path(file.path),
      warnings(collector),
      settings{&tree.root["GlobalSettings"]},
      ticks_per_second(ticks_per_second_of(tree)) {
    for (const char* section : {"Objects", "Connections"}) {
        if (!tree.root[section]) fail({path}, "the file is cut short, or is not FBX: it has no '{}'", section);
    }
    const std::string_view creator = tree.root["FBXHeaderExtension"]["Creator"].text();
    is_from_blender = creator.starts_with("Blender");
    has_principled_materials = is_from_blender && creator.find(") - 2.7") == std::string_view::npos;
    read_objects();
}

void Document::read_objects() {
    std::unordered_map<std::int64_t, std::size_t> by_id = {{0, 0}};
    objects.push_back({&tree.root, "Root"});
    for (const Element& element : tree.root["Objects"].children) {
        if (!element.has_number(0) || !by_id.try_emplace(element.integer(), objects.size()).second) continue;
        Object& object = objects.emplace_back(
            Object{&element, element.name, element.text(2), name_of(element.text(1), tree.is_binary)});
        object.defaults = template_for(object, tree.root["Definitions"]);
    }
    for (const Element& connection : tree.root["Connections"].children) {
        const auto child = by_id.find(connection.integer(1));
        const auto parent = by_id.find(connection.integer(2));
        if (!connection.text().starts_with('O') || child == by_id.end() || parent == by_id.end()) continue;
        objects[parent->second].children.push_back({&objects[child->second], connection.text(3)});
        objects[child->second].parents.push_back({&objects[parent->second], connection.text(3)});
    }
}

void Document::charge_memory(std::uint64_t bytes) const {
    const std::size_t size = tree.bytes.span.size();
    if ((spent_ += bytes) > base_memory_budget + max_expansion * size)
        fail({path}, "the file claims more data than {} bytes can hold", size);
}

}  // namespace kiln::cooker::fbx
