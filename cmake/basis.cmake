# Basis Universal's transcoder is one source file, which its makers mean to be compiled into the program that uses it.
# KILN_BASIS_DIR is their source folder.
set(KILN_WITH_BASIS AUTO CACHE STRING "Use basis: AUTO (if it is found), ON or OFF")
if(KILN_WITH_BASIS)
    find_path(KILN_BASIS_DIR transcoder/basisu_transcoder.cpp PATH_SUFFIXES basis_universal
        DOC "The source folder of Basis Universal 2.0 or later")
endif()
if(KILN_WITH_BASIS AND KILN_BASIS_DIR)
    set(basis_source "${KILN_BASIS_DIR}/transcoder/basisu_transcoder.cpp")
    file(SHA256 "${basis_source}" kiln_basis_digest)
    add_library(kiln_basis_transcoder STATIC "${basis_source}")
    set_target_properties(kiln_basis_transcoder PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
        EXPORT_COMPILE_COMMANDS OFF)
    target_compile_features(kiln_basis_transcoder PRIVATE cxx_std_17)
    target_compile_options(kiln_basis_transcoder PRIVATE ${kiln_flags_foreign_code} ${kiln_flags_lightly_optimized})
    target_include_directories(kiln_basis_transcoder SYSTEM INTERFACE "${KILN_BASIS_DIR}/transcoder")
    target_link_libraries(kiln_basis_transcoder PRIVATE kiln::zstd)
    # Bad data must fail and not abort. kiln asks only for plain texels, so the tables for GPU formats are left out.
    target_compile_definitions(kiln_basis_transcoder PRIVATE NDEBUG)
    foreach(format IN ITEMS ATC FXT1 PVRTC1 PVRTC2 BC7_MODE5 ETC2_EAC_RG11)
        target_compile_definitions(kiln_basis_transcoder PRIVATE BASISD_SUPPORT_${format}=0)
    endforeach()
endif()
kiln_find(basis OPTION KILN_WITH_BASIS TARGETS kiln_basis_transcoder)
