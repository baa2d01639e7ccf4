#include "cooker/import/gltf/accessor.hpp"

namespace kiln::cooker::gltf {
namespace {

constexpr std::uint64_t max_elements = std::uint64_t{1} << 30;

Component component_of(const Json& owner) {
    const Json type = owner["componentType"];
    const std::uint64_t code = type.integer();
    if (code < 5120 || code > 5126 || code == 5124) type.fail("is {}, which is not a component type", code);
    return static_cast<Component>(code);
}

/// Calls `work` with a value of the component's C++ type.
template <class Work>
auto with_type(Component component, Work work) {
    switch (component) {
        case Component::i8: return work(std::int8_t());
        case Component::u8: return work(std::uint8_t());
        case Component::i16: return work(std::int16_t());
        case Component::u16: return work(std::uint16_t());
        case Component::u32: return work(std::uint32_t());
        default: return work(float());
    }
}

void require_unsigned(Component component, const Json& owner) {
    if (component != Component::u8 && component != Component::u16 && component != Component::u32) {
        owner.fail("holds indices, so it must have an unsigned integer type");
    }
}

/// Elements in a buffer view.
struct Elements {
    const std::byte* data;
    std::size_t stride;
    Component component;
    std::size_t width;

    /// `owner` has a `bufferView` and a `byteOffset`.
    Elements(const Document& document, const Json& owner, std::size_t count, Component type, std::size_t components)
        : component(type), width(components) {
        const BufferView& view = document.view(owner["bufferView"]);
        const std::size_t size = width * with_type(type, [](auto value) { return sizeof value; });
        const std::uint64_t offset = owner["byteOffset"].integer(0);
        stride = view.stride != 0 ? view.stride : size;
        const std::uint64_t end = count == 0 ? offset : offset + (count - 1) * stride + size;
        if (stride < size) owner.fail("has elements of {} bytes, but its buffer view has a stride of {}", size, stride);
        if (end > view.bytes.span.size())
            owner.fail("needs {} bytes, but its buffer view has {}", end, view.bytes.span.size());
        data = view.bytes.span.data() + offset;
    }

    /// Converts `count` elements from number `first` on.
    template <class Value>
    void copy(std::size_t first, std::size_t count, Value* out) const {
        with_type(component, [&]<class Stored>(Stored) {
            const bool is_packed = stride == width * sizeof(Stored);
            const std::size_t run = is_packed ? width * count : width;
            for (std::size_t row = 0; row < (is_packed ? 1 : count); ++row) {
                const std::byte* const from = data + (first + row) * stride;
                for (std::size_t at = 0; at < run; ++at)
                    out[row * run + at] = static_cast<Value>(load<Stored>(from + at * sizeof(Stored)));
            }
        });
    }
};

}  // namespace

Accessor::Accessor(const Document& document, const Json& reference)
    : json(document.accessors[reference.index(document.accessors.size(), "accessor")]),
      count(json["count"].integer()),
      width(std::array<std::uint32_t, 7>{1, 2, 3, 4, 4, 9, 16}[json["type"].choice(type_names)]),
      component(component_of(json)),
      normalized(json["normalized"].flag()),
      document_(document) {
    if (count > max_elements) json.fail("has {} elements; the limit is {}", count, max_elements);
}

const Accessor& Accessor::require_width(std::uint32_t least, std::uint32_t most) const {
    if (width < least || width > most)
        json.fail("is a {}, but its use needs {} components", json["type"].string(), most);
    return *this;
}

void Accessor::for_each_substitution(std::span<const std::uint32_t> rows, const auto& visit) const {
    const Json sparse = json["sparse"];
    if (!sparse) return;
    const std::uint64_t changes = sparse["count"].integer();
    if (changes > count) sparse.fail("changes {} of {} elements", changes, count);
    const Elements places(document_, sparse["indices"], changes, component_of(sparse["indices"]), 1);
    const Elements substitutes(document_, sparse["values"], changes, component, width);
    require_unsigned(places.component, sparse["indices"]);
    for (std::size_t change = 0; change < changes; ++change) {
        std::uint32_t row = 0;
        places.copy(change, 1, &row);
        if (row >= count) sparse.fail("changes element {}, but there are {}", row, count);
        const auto listed = std::ranges::lower_bound(rows, row);
        if (!rows.empty() && (listed == rows.end() || *listed != row)) continue;
        visit(rows.empty() ? row : static_cast<std::size_t>(listed - rows.begin()), substitutes, change);
    }
}

template <class Value>
std::vector<Value> Accessor::read(std::span<const std::uint32_t> rows) const {
    std::optional<Elements> dense;
    if (json["bufferView"]) dense.emplace(document_, json, count, component, width);
    const std::size_t wanted = rows.empty() ? count : rows.size();
    document_.charge_memory(wanted * width * sizeof(Value), json);
    std::vector<Value> values(wanted * width);
    if (dense && rows.empty()) dense->copy(0, count, values.data());
    for (std::size_t at = 0; dense && at < rows.size(); ++at) dense->copy(rows[at], 1, &values[at * width]);
    for_each_substitution(rows, [&](std::size_t place, const Elements& substitutes, std::size_t number) {
        substitutes.copy(number, 1, &values[place * width]);
    });
    return values;
}

std::vector<VertexVector> Accessor::nonzero_vectors(std::span<const std::uint32_t> rows) const {
    require_width(3, 3);
    std::vector<VertexVector> vectors;
    if (json["bufferView"]) {
        const std::vector<float> values = floats(rows);
        for (std::size_t at = 0; at < values.size(); at += 3) {
            const Float3 vector = {values[at], values[at + 1], values[at + 2]};
            if (vector != Float3()) vectors.push_back({static_cast<std::uint32_t>(at / 3), vector});
        }
        return vectors;
    }
    for_each_substitution(rows, [&](std::size_t place, const Elements& substitutes, std::size_t number) {
        Float3& vector = vectors.emplace_back(VertexVector{static_cast<std::uint32_t>(place)}).vector;
        substitutes.copy(number, 1, vector.data());
        normalize(vector);
    });
    return vectors;
}

void Accessor::normalize(std::span<float> values) const {
    if (!normalized || component == Component::f32) return;
    const float largest = with_type(
        component, []<class Stored>(Stored) { return static_cast<float>(std::numeric_limits<Stored>::max()); });
    for (float& value : values) value = std::max(value / largest, -1.0F);
}

std::vector<float> Accessor::floats(std::span<const std::uint32_t> rows) const {
    std::vector<float> values = read<float>(rows);
    normalize(values);
    return values;
}

std::vector<std::uint32_t> Accessor::indices() const {
    require_unsigned(component, json);
    return require_width(1, 1).read<std::uint32_t>({});
}

}  // namespace kiln::cooker::gltf
