// One instruction set's version of each of the `Kernels`.
#pragma once

#include "cooker/texture/kernels.hpp"
#include "cooker/texture/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

void encode_bc1(const BlockRows<Rgba8>& rows, bool allows_three_colors);
void encode_bc4(const BlockRows<Rgba8>& rows, int channel);
void encode_bc6h(const BlockRows<Rgba16f>& rows);
void encode_bc7(const BlockRows<Rgba8>& rows);
void unfilter(PngFilter filter, const std::byte* filtered, std::size_t texel_size, const Rgba8* above,
              std::span<Rgba8> row);

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
