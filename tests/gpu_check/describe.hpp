#pragma once

#include "examples/vulkan/gpu.hpp"

namespace kiln::test {

/// Prints the device, its driver, queue families, memory types and the limits that matter to a load.
void describe_device(VkPhysicalDevice device);

/// A GoogleTest filter that leaves out the tests which need what the device lacks, and prints why.
std::string filter_for(VkPhysicalDevice device);

}  // namespace kiln::test
