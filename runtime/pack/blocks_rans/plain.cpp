#include "runtime/pack/blocks_rans/lane_reader.hpp"

namespace kiln::blocks_rans {

bool decode_plane_plainly(const PlaneJob& job, Workspace& workspace) {
    return read_plane(job, workspace);
}

}  // namespace kiln::blocks_rans
