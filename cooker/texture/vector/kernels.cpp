#include "cooker/texture/vector/kernels.hpp"

namespace kiln::cooker {

Kernels KILN_KERNELS_FUNCTION() {
    using namespace HWY_NAMESPACE;
    return {hwy::TargetName(HWY_TARGET), encode_color_half, encode_channel_half, encode_bc6h, encode_bc7, unfilter};
}

}  // namespace kiln::cooker
