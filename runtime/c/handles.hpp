// What the C interface's handles are, and what its calls share.
#pragma once

#include "formats/compiler.hpp"

#ifdef KILN_EXPORTS_C
#define KILN_API KILN_EXPORT
#endif

#include <kiln/kiln.h>

#include <kiln/kiln.hpp>

struct KilnPack {
    kiln::Pack pack;
};

struct KilnLoader {
    kiln::QueueLock queue_lock;
    kiln::Loader loader;
};

struct KilnPendingLoad {
    kiln::PendingLoad load;
};

struct KilnGpuPack {
    kiln::GpuPack pack;
    std::shared_ptr<void> staging{};
};

struct KilnProgram {
    kiln::Program program;
};

namespace kiln::c {

inline constexpr std::string_view newer_options = "these options need a newer runtime";

KilnResult result_of(const Error& error);
KilnResult result_of(ErrorCode code, std::string_view message);

/// Fills the caller's options, which may be null or of another release, into `options`. That must be zeroed, and have
/// had `first_size` bytes when it was first released.
KilnResult read_options(const void* given, std::span<std::byte> options, std::size_t first_size);

/// The size that a struct had when `last` was its last field.
#define KILN_SIZE_UP_TO(Options, last) (offsetof(Options, last) + sizeof(Options::last))

}  // namespace kiln::c
