kiln_add_module(images SOURCES exr.cpp libraries.cpp tiff.cpp webp.cpp LIBRARIES OpenEXR::OpenEXR TIFF::TIFF kiln_webp)
