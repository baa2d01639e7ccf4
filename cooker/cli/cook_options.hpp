#pragma once

#include "cooker/cli/commands.hpp"
#include "cooker/cli/options.hpp"

namespace kiln::cooker {

struct CookArguments {
    CookRequest request;
    CookMode mode;
    unsigned threads = 0;
    std::uint64_t memory = 0;  ///< Zero: a share of what the machine has.
    fs::path token_file;
};

void add_cook_options(CLI::App& cook, CookArguments& arguments);
void add_header_options(CLI::App& command, HeaderFiles& files);

/// Fills in from the environment what the command line left open, and reads the token. Throws for wrong usage.
void complete_remote_options(CookArguments& arguments);

}  // namespace kiln::cooker
