#pragma once

#include <string>

#include <CLI/App.hpp>

// Written from the command line's own description, so that they cannot fall behind it.
namespace hearsay::internal::cli {

/// In roff.
std::string man_page(const CLI::App& app);

std::string bash_completion(const CLI::App& app);

}  // namespace hearsay::internal::cli
