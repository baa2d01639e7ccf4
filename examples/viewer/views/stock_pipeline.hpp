#pragma once

#include "examples/viewer/scene/environment.hpp"
#include "examples/viewer/views/view.hpp"

namespace viewer {

/// One of the viewer's own programs that has one set of descriptors, ready to draw.
class StockPipeline {
public:
    StockPipeline(const Graphics& graphics, kiln::ProgramId id, example::PipelineOptions options)
        : gpu_(graphics.gpu), program_(example::check(graphics.loader.load_program(stock_pack(), id))) {
        options.culls_back_faces = false;
        pipeline_ = graphics.canvas.make_pipeline(program_, options, cleanup_);
    }

    /// Frees the earlier set, with which the device must have finished.
    void set_descriptors(const std::vector<example::Descriptor>& descriptors) {
        set_cleanup_.run();
        set_ = make_set(gpu_, program_.set_layouts()[0], descriptors, set_cleanup_);
    }

    void bind(VkCommandBuffer commands, const void* push = nullptr) const {
        example::bind(commands, program_, pipeline_, {set_}, push);
    }

private:
    const example::Gpu& gpu_;
    kiln::Program program_;
    VkPipeline pipeline_ = VK_NULL_HANDLE;
    VkDescriptorSet set_ = VK_NULL_HANDLE;
    example::Cleanup cleanup_;
    example::Cleanup set_cleanup_;
};

}  // namespace viewer
