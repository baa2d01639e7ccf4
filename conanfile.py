"""The recipe for Conan 2. It gives the runtime, and with `-o kiln/*:cooker=True` the kiln command too."""

import re
from pathlib import Path
from typing import Any, ClassVar

from conan import ConanFile
from conan.tools.cmake import CMake, CMakeDeps, CMakeToolchain, cmake_layout

SOURCE_FOLDERS = ("bazel", "cmake", "cooker", "formats", "runtime", "shaders")

# Those that pin others come first, so that the ranges of those others settle on the same versions.
COOKER_LIBRARIES = (
    "assimp/[>=5.2 <7]",
    "glslang/[>=1.3.243.0 <2]",
    "libtiff/[>=4.5 <5]",
    "openexr/[>=3.1 <4]",
    "cli11/[>=2.1 <3]",
    "draco/[>=1.5 <2]",
    "fast_float/[>=3 <9]",
    "fmt/[>=9 <13]",
    "glm/[>=1 <2]",
    "highway/[>=1 <2]",
    "libcurl/[>=7.87 <9]",
    "libdeflate/[>=1.14 <2]",
    "libjpeg-turbo/[>=2.1 <4]",
    "libwebp/[>=1.2 <2]",
    "lz4/[>=1.9 <2]",
    "nlohmann_json/[>=3.11 <4]",
    "simdjson/[>=3 <5]",
    "spirv-cross/[>=1.3.243.0 <2]",
    "spirv-tools/[>=1.3.243.0 <2]",
    "stb/[>=cci.20220909]",
    "tomlplusplus/[>=3.3 <4]",
    "utf8proc/[>=2.8 <3]",
)


class Kiln(ConanFile):
    name = "kiln"
    description = "Asset cooker and runtime loader for Vulkan games"
    license = "MIT"
    package_type = "static-library"
    settings = "os", "arch", "compiler", "build_type"
    # Conan turns this into an object with an attribute for each key.
    options: ClassVar[Any] = {"cooker": [True, False]}
    default_options: ClassVar[dict[str, object]] = {"cooker": False, "libtiff/*:jpeg": "libjpeg-turbo"}
    exports_sources = "CMakeLists.txt", "LICENSE", *(f"{folder}/*" for folder in SOURCE_FOLDERS)

    def set_version(self) -> None:
        project = Path(self.recipe_folder, "CMakeLists.txt").read_text(encoding="utf-8")
        self.version = re.findall(r"project\(kiln VERSION (\S+)", project)[0]

    def requirements(self) -> None:
        self.requires("vulkan-headers/[>=1.3.239.0 <2]", transitive_headers=True)
        self.requires("meshoptimizer/[>=0.18 <2]")
        self.requires("zstd/[>=1.5 <2]")
        self.requires("xxhash/[>=0.8 <1]", libs=False, visible=False)
        for reference in COOKER_LIBRARIES if self.options.cooker else ():
            self.requires(reference, visible=False)

    def layout(self) -> None:
        cmake_layout(self)

    def generate(self) -> None:
        toolchain = CMakeToolchain(self)
        toolchain.cache_variables.update(KILN_BUILD_COOKER=bool(self.options.cooker), KILN_BUILD_EXAMPLES=False)
        toolchain.generate()
        CMakeDeps(self).generate()

    def build(self) -> None:
        cmake = CMake(self)
        cmake.configure()
        cmake.build()

    def package(self) -> None:
        CMake(self).install()

    def package_info(self) -> None:
        self.cpp_info.libs = ["kiln_pose", "kiln_runtime"]
        # kiln's own package has `kiln_add_pack`, which one from CMakeDeps would lack.
        self.cpp_info.set_property("cmake_find_mode", "none")
        self.cpp_info.builddirs = ["lib/cmake/kiln"]
