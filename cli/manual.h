#pragma once

#include <string>

#include <CLI/App.hpp>

// Both are generated from the command-line definitions, so they cannot become out of date.
namespace hearsay::internal::cli {

/// Returns the manual page, in roff.
std::string man_page(const CLI::App& app);

std::string bash_completion(const CLI::App& app);

}  // namespace hearsay::internal::cli
