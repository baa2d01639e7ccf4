// One instruction set's version of each of the `Kernels`.
#pragma once

#include "cooker/texture/kernels.hpp"
#include "cooker/texture/vector/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

void encode_color_half(const Band<Rgba8>& band, bool allows_three_colors);
void encode_channel_half(const Band<Rgba8>& band, int channel);
void encode_bc6h(const Band<Rgba16f>& band);
void encode_bc7(const Band<Rgba8>& band);
void unfilter(PngFilter filter, const std::byte* filtered, std::size_t texel_size, const Rgba8* above,
              std::span<Rgba8> row);

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
