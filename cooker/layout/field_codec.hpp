// Between floats and the bytes of interleaved vertices.
#pragma once

#include "cooker/base/bytes.hpp"
#include "cooker/layout/layout.hpp"

namespace kiln::cooker {

/// Stores one field of every vertex. `values` has the attribute's width; positions and UVs are as the shader is to
/// read them, before `Decoding`. Values are clamped to the encoding, and 16-bit ones keep their `kept_bits` highest.
void write_field(const FieldRecord& field, std::span<const float> values, std::span<std::byte> vertices,
                 std::size_t stride, std::uint32_t kept_bits = 16);

/// An attribute in model units, with its width for each vertex. Empty if no field holds any of it.
std::vector<float> read_attribute(std::span<const FieldRecord> fields, Attribute attribute, ByteSpan vertices,
                                  std::size_t stride, const Decoding& decoding);

/// True if the field holds a direction as `value / 2 + 0.5`.
bool is_biased(const FieldRecord& field);

/// What the stored integer is divided by: one for a float, a joint, and a position or UV that is read as an integer.
float divisor_of(const FieldRecord& field);

}  // namespace kiln::cooker
