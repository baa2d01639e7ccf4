// The local matrices of a block are worked out with one node in each lane. Each is then multiplied by its parent's,
// with one column in each vector. Local and inverse bind matrices are affine, so their last rows are never read.
#include "runtime/pose/matrices.hpp"

#include <algorithm>
#include <utility>

namespace kiln::pose {
namespace {

/// The three upper values of each column, for four nodes.
struct LocalMatrices {
    struct Column {
        Lanes x, y, z;
    };
    Column right, up, back, origin;
};

LocalMatrices local_matrices(const float* block) {
    const auto row = [&](std::size_t number) { return load_lanes(block + number * lane_count); };
    const Lanes x = row(3), y = row(4), z = row(5), w = row(6);
    const Lanes one = all_lanes(1), x2 = x + x, y2 = y + y, z2 = z + z;
    const Lanes xx = x * x2, yy = y * y2, zz = z * z2;
    const Lanes xy = x * y2, xz = x * z2, yz = y * z2;
    const Lanes wx = w * x2, wy = w * y2, wz = w * z2;
    return {{(one - yy - zz) * row(7), (xy + wz) * row(7), (xz - wy) * row(7)},
            {(xy - wz) * row(8), (one - xx - zz) * row(8), (yz + wx) * row(8)},
            {(xz + wy) * row(9), (yz - wx) * row(9), (one - xx - yy) * row(9)},
            {row(0), row(1), row(2)}};
}

/// The left side of a product.
struct Columns {
    explicit Columns(const Matrix4& m)
        : right(load_lanes(m.data())), up(load_lanes(&m[4])), back(load_lanes(&m[8])), origin(load_lanes(&m[12])) {}

    Lanes right, up, back, origin;

    [[nodiscard]] Lanes times(Lanes x, Lanes y, Lanes z) const { return right * x + up * y + back * z; }
};

template <int Lane>
void multiply_lane(const Columns& parent, const LocalMatrices& locals, Matrix4& out) {
    const auto times = [&](const LocalMatrices::Column& column) {
        return parent.times(spread<Lane>(column.x), spread<Lane>(column.y), spread<Lane>(column.z));
    };
    store_lanes(out.data(), times(locals.right));
    store_lanes(&out[4], times(locals.up));
    store_lanes(&out[8], times(locals.back));
    store_lanes(&out[12], times(locals.origin) + parent.origin);
}

void multiply(const Columns& left, const Matrix4& affine, Matrix4& out) {
    const auto times = [&](Lanes column) {
        return left.times(spread<0>(column), spread<1>(column), spread<2>(column));
    };
    const Columns right(affine);
    store_lanes(out.data(), times(right.right));
    store_lanes(&out[4], times(right.up));
    store_lanes(&out[8], times(right.back));
    store_lanes(&out[12], times(right.origin) + left.origin);
}

using Vector = std::array<double, 3>;

Vector column_of(const Matrix4& matrix, std::size_t column) {
    return {matrix[4 * column], matrix[4 * column + 1], matrix[4 * column + 2]};
}

double determinant(const std::array<Vector, 3>& columns) {
    const auto& [a, b, c] = columns;
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

}  // namespace

// By Cramer's rule. A shear moves no origin.
Matrix4 find_shear(const Matrix4& parent, const Transform& transform, const Matrix4& world) {
    Block block{};
    for (std::size_t axis = 0; axis < 3; ++axis)
        block[place_in_pose(0, property_rows[2].first + axis)] = transform.scale[axis];
    for (std::size_t part = 0; part < 4; ++part)
        block[place_in_pose(0, rotation_rows.first + part)] = transform.rotation[part];
    Matrix4 unsheared{};
    multiply_lane<0>(Columns(parent), local_matrices(block.data()), unsheared);

    const std::array axes = {column_of(unsheared, 0), column_of(unsheared, 1), column_of(unsheared, 2)};
    const double volume = determinant(axes);
    Matrix4 shear = identity_matrix;
    for (std::size_t column = 0; column < 3 && volume != 0; ++column) {
        for (std::size_t row = 0; row < 3; ++row) {
            std::array replaced = axes;
            replaced[row] = column_of(world, column);
            shear[4 * column + row] = static_cast<float>(determinant(replaced) / volume);
        }
    }
    return shear;
}

KILN_FLATTEN bool Skeleton::world_matrices(ConstPose pose, std::span<Matrix4> out, const Matrix4& placement) const {
    const std::span<const std::uint32_t> parents = data_->parents;
    if (pose.size() < data_->rest.size() || out.size() < parents.size()) return false;
    std::span<const SkeletonData::Shear> shears = data_->shears;
    for (std::size_t first = 0; first < parents.size(); first += lane_count) {
        const LocalMatrices locals = local_matrices(&pose[place_in_pose(first, 0)]);
        const auto place = [&]<int Lane>(std::integral_constant<int, Lane>) {
            const std::size_t node = first + Lane;
            if (node >= parents.size()) return;
            multiply_lane<Lane>(Columns(parents[node] == no_index ? placement : out[parents[node]]), locals, out[node]);
            if (shears.empty() || shears[0].node != node) return;
            multiply(Columns(out[node]), shears[0].matrix, out[node]);
            shears = shears.subspan(1);
        };
        place(std::integral_constant<int, 0>());
        place(std::integral_constant<int, 1>());
        place(std::integral_constant<int, 2>());
        place(std::integral_constant<int, 3>());
    }
    return true;
}

KILN_FLATTEN bool Skeleton::skin_matrices(std::uint32_t skin, std::span<const Matrix4> world,
                                          std::span<Matrix4> out) const {
    const ModelRecord& model = data_->model;
    if (skin >= model.skins.count || world.size() < model.nodes.count || out.size() < joint_count(skin)) return false;
    const Tables<Table>& tables = data_->pack.tables();
    const std::uint32_t first_node = model.nodes.first;
    Matrix4* next = out.data();
    for (const JointRecord& joint : tables.joints[tables.skins[model.skins][skin].joints])
        multiply(Columns(world[joint.node - first_node]), joint.inverse_bind, *next++);
    return true;
}

}  // namespace kiln::pose
