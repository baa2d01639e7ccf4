// Writes each attribute into the layout's fields and reads it back, so that the errors in a mesh's record are measured
// and not estimated.
#include "cooker/layout/interleave.hpp"

#include <bit>
#include <cmath>

#include "cooker/base/portable_math.hpp"
#include "cooker/layout/field_codec.hpp"

namespace kiln::cooker {
namespace {

/// UVs as the shader is to read them. `bits` count across the UVs' range, or across one repeat if they tile.
std::vector<float> quantize_uvs(const Mesh& mesh, const FieldRecord& field, std::uint32_t bits, Float2& offset,
                                Float2& scale) {
    std::vector<float> values = mesh[field.attribute];
    const auto [low, high] = bounds_of(mesh.view<glm::vec2>(field.attribute));
    const double range = std::max(double{high.x} - low.x, double{high.y} - low.y);
    const double fine_step = bits == 0 ? 0 : std::min(range, 1.0) / ((1U << bits) - 1);
    if (is_float(field.encoding)) {
        if (fine_step == 0) return values;
        const double step = std::ldexp(1.0, std::ilogb(fine_step));
        // Adding zero turns -0, which is on no grid that the codecs know, into 0.
        for (float& value : values) value = static_cast<float>(std::nearbyint(value / step) * step + 0.0);
        return values;
    }
    const float least = is_signed(field.encoding) ? -1 : 0;
    if (bits == 0 && !is_integer(field.encoding) && std::min(low.x, low.y) >= least && std::max(high.x, high.y) <= 1)
        return values;

    const double unit =
        range == 0 ? 1 : std::max(fine_step, range / largest_integer(field.encoding)) * divisor_of(field);
    offset = {low.x, low.y};
    scale.fill(static_cast<float>(unit));
    const double per_unit = 1 / unit;
    for (std::size_t at = 0; at < values.size(); ++at)
        values[at] = static_cast<float>((double{values[at]} - offset[at % 2]) * per_unit);
    return values;
}

/// The weights of each vertex as a layout stores them: the strongest four, or the next four.
struct WeightSet {
    std::span<glm::vec4> values;
    const FieldRecord* field;  ///< Null if the layout has none.
    int kept;                  ///< Components.

    [[nodiscard]] glm::vec4 kept_of(std::size_t vertex) const {
        return field == nullptr
                   ? glm::vec4(0)
                   : glm::mix(glm::vec4(0), values[vertex], glm::lessThan(glm::ivec4(0, 1, 2, 3), glm::ivec4(kept)));
    }
};

/// Scales each vertex's weights to sum to one, and moves the rounding error to the strongest.
void balance_weights(const WeightSet& strong, const WeightSet& weak) {
    const auto sum_of = [](glm::vec4 weights) { return weights.x + weights.y + weights.z + weights.w; };
    const float steps = divisor_of(*strong.field);
    for (std::size_t vertex = 0; vertex < strong.values.size(); ++vertex) {
        glm::vec4& weights = strong.values[vertex] = strong.kept_of(vertex);
        glm::vec4 more = weak.kept_of(vertex);
        if (const float sum = sum_of(weights) + sum_of(more); std::abs(sum - 1) > 1e-5F) {
            weights = sum > 0 ? weights / sum : glm::vec4(1, 0, 0, 0);
            if (sum > 0) more /= sum;
        }
        if (!is_float(strong.field->encoding)) {
            weights = glm::round(weights * steps);
            more = glm::round(more * steps);
            weights.x = steps - weights.y - weights.z - weights.w - sum_of(more);
            weights /= steps;
            more /= steps;
        }
        if (weak.field != nullptr) weak.values[vertex] = more;
    }
}

void make_unit_length(std::span<float> values, std::size_t width) {
    for (std::size_t at = 0; at < values.size(); at += width) {
        const glm::vec3 vector(values[at], values[at + 1], values[at + 2]);
        if (std::abs(glm::dot(vector, vector) - 1) > 1e-3F)
            store(reinterpret_cast<std::byte*>(&values[at]), direction_or(vector, {1, 0, 0}));
    }
}

/// Infinite if a stored value is.
float largest_difference(std::span<const float> source, std::span<const float> stored, std::size_t width,
                         std::uint32_t components) {
    // Every width divides this, so each column keeps to one component, and the columns can be vectorised.
    constexpr std::size_t columns = 48;
    std::array<float, columns> differences{};
    for (std::size_t first = 0; first < source.size(); first += columns) {
        for (std::size_t at = 0; at < std::min(columns, source.size() - first); ++at)
            differences[at] = std::max(differences[at], std::abs(source[first + at] - stored[first + at]));
    }
    float largest = 0;
    for (std::size_t at = 0; at < columns; ++at) {
        if ((components >> at % width & 1) != 0) largest = std::max(largest, differences[at]);
    }
    return largest;
}

float largest_angle(std::span<const glm::vec3> source, std::span<const float> stored) {
    float tangent_squared = 0;
    for (std::size_t at = 0; at < source.size(); ++at) {
        const glm::vec3 normal(stored[at * 3], stored[at * 3 + 1], stored[at * 3 + 2]);
        const glm::vec3 across = glm::cross(source[at], normal);
        const float along = glm::dot(source[at], normal);
        tangent_squared = std::max(tangent_squared, glm::dot(across, across) / (along * along));
    }
    return static_cast<float>(glm::degrees(portable::atan(std::sqrt(tangent_squared))));
}

class Interleaver {
public:
    Interleaver(Mesh& mesh, const InterleaveOptions& options, const Location& where, Warnings& warnings)
        : mesh_(mesh),
          options_(options),
          where_(where),
          warnings_(warnings),
          packed_{layout_for_mesh(options.layout, mesh, options.precision), mesh.topology} {}

    PackedMesh run() {
        packed_.vertices.resize(std::size_t{mesh_.vertex_count()} * packed_.layout.stride);
        for (const Attribute attribute : all_attributes) {
            const FieldRecord* const field = packed_.layout.find(attribute);
            if (field == nullptr) continue;
            supply_default(attribute);
            add(*field);
        }
        packed_.name = std::move(mesh_.name);
        packed_.material = mesh_.material;
        packed_.indices = std::move(mesh_.indices);
        packed_.morph_targets = std::move(mesh_.morph_targets);
        return std::move(packed_);
    }

private:
    [[nodiscard]] bool is_preset() const { return packed_.layout.preset != Preset::none; }

    void supply_default(Attribute attribute) {
        if (mesh_.has(attribute)) return;
        mesh_[attribute].assign(std::size_t{mesh_.vertex_count()} * width_of(attribute),
                                attribute == Attribute::color ? 1 : 0);
    }

    /// One bit for each of the attribute's components that some field stores.
    [[nodiscard]] std::uint32_t stored_components(Attribute attribute) const {
        std::uint32_t components = 0;
        for (const FieldRecord& field : packed_.layout.fields) {
            if (field.attribute == attribute) components |= ((1U << field.count) - 1) << field.first_component;
        }
        return components;
    }

    WeightSet weight_set(Attribute attribute) {
        const FieldRecord* const field = packed_.layout.find(attribute);
        if (field != nullptr) {
            supply_default(attribute);
        } else if (mesh_.has(attribute)) {
            warnings_.note(
                where_, "the layout has no joints1 and weights1, so each vertex keeps only its four strongest joints");
        }
        return {mesh_.view<glm::vec4>(attribute), field, std::countr_one(stored_components(attribute))};
    }

    /// Writes the attribute, and returns it as it reads back.
    std::vector<float> write(Attribute attribute, std::span<const float> values, std::uint32_t kept_bits = 16) {
        for (const FieldRecord& field : packed_.layout.fields) {
            if (field.attribute == attribute)
                write_field(field, values, packed_.vertices, packed_.layout.stride, kept_bits);
        }
        return read_attribute(packed_.layout.fields, attribute, packed_.vertices, packed_.layout.stride,
                              packed_.decoding);
    }

    /// The largest error of an attribute. One above `tolerance` is reported.
    float measure(const FieldRecord& field, std::span<const float> stored, float tolerance) {
        const float error = largest_difference(mesh_[field.attribute], stored, width_of(field.attribute),
                                               stored_components(field.attribute));
        if (!std::isfinite(error) || (is_joints(field.attribute) && error > 0)) {
            fail(where_, "mesh '{}' has values that '{}' cannot hold; use a wider encoding", mesh_.name,
                 to_string(field));
        }
        if (error > tolerance)
            warnings_.add(where_, "'{}' visibly changes this model's values; use a wider encoding", to_string(field));
        return error;
    }

    void add(const FieldRecord& field) {
        const Attribute attribute = field.attribute;
        std::vector<float>& values = mesh_[attribute];
        if (attribute == Attribute::position) {
            add_positions(field);
        } else if (attribute == Attribute::uv0 || attribute == Attribute::uv1) {
            add_uvs(field);
        } else if (attribute == Attribute::normal || attribute == Attribute::tangent) {
            if (packed_.layout.preset != Preset::exact) make_unit_length(values, width_of(attribute));
            const std::uint32_t bits = options_.precision.normal_bits;
            const std::vector<float> stored = write(attribute, values, bits == 0 ? 16 : bits);
            if (attribute == Attribute::normal)
                packed_.error.normal = largest_angle(mesh_.view<glm::vec3>(attribute), stored);
        } else {
            if (attribute == Attribute::weights)
                balance_weights(weight_set(attribute), weight_set(Attribute::weights1));
            measure(field, write(attribute, values), 0.2F);
        }
    }

    void add_positions(const FieldRecord& field) {
        const std::vector<float> stored =
            write(field.attribute, quantize_positions(mesh_, options_.grid, field.encoding, packed_.decoding));
        const auto [low, high] = bounds_of(mesh_.positions());
        packed_.error.position = measure(field, stored, low == high ? HUGE_VALF : glm::distance(low, high) / 64);
        packed_.positions.resize(mesh_.vertex_count());
        std::memcpy(reinterpret_cast<float*>(packed_.positions.data()), stored.data(), stored.size() * sizeof(float));
    }

    void add_uvs(const FieldRecord& field) {
        Decoding& decoding = packed_.decoding;
        Float2& offset = field.attribute == Attribute::uv0 ? decoding.uv0_offset : decoding.uv1_offset;
        Float2& scale = field.attribute == Attribute::uv0 ? decoding.uv0_scale : decoding.uv1_scale;
        const std::vector<float> stored =
            write(field.attribute, quantize_uvs(mesh_, field, options_.precision.uv_bits, offset, scale));
        packed_.error.uv = std::max(packed_.error.uv, measure(field, stored, 1.0F / 128));
        if (!is_preset() && !is_integer(field.encoding) && options_.precision.uv_bits == 0 &&
            (offset != Float2{} || scale != Float2{1, 1})) {
            warnings_.note(where_,
                           "the UVs go beyond what '{}' holds, so they need the mesh's decoding constants, which "
                           "kiln's includes apply",
                           to_string(field));
        }
    }

    Mesh& mesh_;
    const InterleaveOptions& options_;
    const Location& where_;
    Warnings& warnings_;
    PackedMesh packed_;
};

}  // namespace

void note_missing_attributes(std::span<const Mesh> meshes, const Layout& layout, const Location& where,
                             Warnings& warnings) {
    if (layout.preset != Preset::none) return;
    const auto has_only_four = [](const Mesh& mesh) {
        return mesh.has(Attribute::joints) && !mesh.has(Attribute::joints1);
    };
    if (layout.find(Attribute::joints1) != nullptr && std::ranges::any_of(meshes, has_only_four))
        warnings.note(where, "the layout has joints1, which stay zero without --weights 8");
    for (const Attribute attribute : {Attribute::uv0, Attribute::uv1, Attribute::joints}) {
        if (layout.find(attribute) == nullptr) continue;
        const auto lacks_it = [&](const Mesh& mesh) { return !mesh.has(attribute); };
        const auto first = std::ranges::find_if(meshes, lacks_it);
        if (first == meshes.end()) continue;
        const auto others = std::ranges::count_if(meshes, lacks_it) - 1;
        warnings.note(where, "the layout has {}, which mesh {} {}; using zero", name_in(attribute_names, attribute),
                      first->name.empty() ? std::to_string(first - meshes.begin()) : fmt::format("'{}'", first->name),
                      others == 0 ? "lacks" : fmt::format("and {} more lack", others));
    }
}

PackedMesh interleave(Mesh mesh, const InterleaveOptions& options, const Location& where, Warnings& warnings) {
    return Interleaver(mesh, options, where, warnings).run();
}

}  // namespace kiln::cooker
