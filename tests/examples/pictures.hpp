// Runs the samples and the viewer with validation on.
#pragma once

#include "tests/support/device.hpp"
#include "tests/support/host.hpp"
#include "tests/support/pictures.hpp"

namespace kiln::test {

inline constexpr Rgba8 background(48, 53, 60, 255);

class Pictures : public Workspace {
protected:
    /// The command is given the name of the picture as its last argument.
    static Pixels<Rgba8> picture(std::string_view program, std::string_view arguments = "") {
        fs::remove("shot.png");
        EXPECT_TRUE(run_example(std::string(program), fmt::format("{} shot.png", arguments)));
        return read_picture(read("shot.png"));
    }

    static Pixels<Rgba8> view(std::string_view arguments = "") {
        return picture("kiln-view",
                       fmt::format("out.kpack --width 100 --height 100 --yaw 0 --pitch 0 {} --screenshot", arguments));
    }
};

}  // namespace kiln::test
