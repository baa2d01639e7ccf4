# Builds for 64-bit ARM Linux with Debian's cross compiler. CMAKE_SYSROOT names a folder with its libraries.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
# QEMU is many times slower if it has to sign return addresses.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a72 -L "${CMAKE_SYSROOT}")
include("${CMAKE_CURRENT_LIST_DIR}/only_root.cmake")
