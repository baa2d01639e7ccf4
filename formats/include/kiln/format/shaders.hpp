// Records of shaders, their reflection, and programs.
#pragma once

#include <kiln/format/container.hpp>

namespace kiln {

enum class ScalarType : std::uint8_t {
    f32,
    f16,
    f64,
    i8,
    u8,
    i16,
    u16,
    i32,
    u32,
    i64,
    u64,
    boolean,
    address,
    structure
};

/// A scalar, vector or matrix, or an array of them.
struct ValueType {
    ScalarType scalar = ScalarType::f32;
    std::uint8_t rows = 1;
    std::uint8_t columns = 1;
    std::uint8_t row_major = 0;
    std::uint32_t array_size = 0;  ///< Zero: not an array. The product of the sizes where there are several.

    bool operator==(const ValueType&) const = default;
};

struct ShaderRecord {
    Text name;
    Text entry_point;
    std::uint32_t stage = 0;  ///< A `VkShaderStageFlagBits`.
    std::uint32_t blob = 0;   ///< SPIR-V.
    Range variables;
    Range bindings;
    Range constants;
    Range members;  ///< Those of the push-constant block, of each buffer binding and of each pointee.
    Text push_name;
    Range push_members;
    std::uint32_t push_offset = 0;
    std::uint32_t push_size = 0;  ///< Zero: no push constants.
    std::array<std::uint32_t, 3> workgroup_size{};
};

/// What a variable has one value for. Outside tessellation and mesh pipelines, it is always `vertex`.
enum class VariableRate : std::uint8_t { vertex, patch, primitive };

/// An input or output of a stage. A block has one record for each member.
struct VariableRecord {
    Text name;
    ValueType type;  ///< Without the per-vertex array of tessellation, geometry and mesh stages.
    std::uint32_t location = 0;
    std::uint8_t component = 0;
    VariableRate rate = VariableRate::vertex;
    std::uint8_t is_output = 0;
    std::uint8_t is_used = 0;
};

struct BindingRecord {
    Text name;
    std::uint32_t set = 0;
    std::uint32_t binding = 0;
    std::uint32_t descriptor_type = 0;  ///< A `VkDescriptorType`.
    std::uint32_t count = 1;            ///< Zero: sized at run time.
    std::uint32_t size = 0;             ///< Of a block, without a last array that is sized at run time.
    std::uint32_t image_shape = 0;      ///< SPIR-V's `Dim`, plus 256 if arrayed and 512 if multisampled.
    Range members;

    /// The id of a specialisation constant. `count` grows by `count_step` for each unit by which it passes its default.
    /// With a constant, no step means that it grows in some other way. With none, a step means that the array may have
    /// been unsized in the source, and `count` is the least that its indices need.
    std::uint32_t count_constant = no_index;
    std::int32_t count_step = 0;
};

/// A member of a block. The members of a nested structure follow it, one level deeper.
struct MemberRecord {
    Text name;
    ValueType type;
    std::uint32_t depth = 0;
    std::uint32_t offset = 0;  ///< In the structure that holds it.
    std::uint32_t size = 0;    ///< Zero: an array that is sized at run time.
    std::uint32_t array_stride = 0;
    std::uint32_t matrix_stride = 0;
};

/// A structure that a pointer or a buffer reference in a shader's blocks leads to.
struct PointeeRecord {
    Text name;
    std::uint32_t shader = 0;
    Range members;
    std::uint32_t size = 0;  ///< Without a last array that is sized at run time.
};

/// A specialisation constant.
struct ConstantRecord {
    Text name;
    ValueType type;
    std::uint32_t id = 0;
    std::array<std::uint32_t, 2> default_bits{};  ///< Low word first.
};

/// Stages that go into one pipeline. Each variant is a program, named as in `lit[ALPHA_TEST=1]`.
struct ProgramRecord {
    Text name;
    Range stages;
    std::uint32_t layout = no_index;  ///< The layout that its vertex stage was checked against.
};

struct StageRecord {
    std::uint32_t shader = 0;
};

}  // namespace kiln
