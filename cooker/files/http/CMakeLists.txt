kiln_add_module(http SOURCES curl.cpp LIBRARIES kiln_curl)
