#include "cooker/texture/vector/kernels.hpp"

namespace kiln::cooker {

Kernels KILN_KERNELS_FUNCTION() {
    using namespace HWY_NAMESPACE;
    return {hwy::TargetName(HWY_TARGET), encode_bc1, encode_bc4, encode_bc6h, encode_bc7, unfilter};
}

}  // namespace kiln::cooker
