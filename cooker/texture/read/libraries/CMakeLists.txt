kiln_add_module(images
    SOURCES libraries.cpp $<$<BOOL:${KILN_WITH_OPENEXR}>:exr.cpp> $<$<BOOL:${KILN_WITH_TIFF}>:tiff.cpp>
        $<$<BOOL:${KILN_WITH_WEBP}>:webp.cpp>
    LIBRARIES $<TARGET_NAME_IF_EXISTS:kiln_openexr> $<TARGET_NAME_IF_EXISTS:kiln_tiff> $<TARGET_NAME_IF_EXISTS:kiln_webp>)
