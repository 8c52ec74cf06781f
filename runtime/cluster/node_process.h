#pragma once

#include <string_view>

namespace hearsay::internal {

/// A program that launches nodes runs itself again with this argument for each of them...
inline constexpr std::string_view node_process_argument = "--be-launched-node";

/// ...and must then call this, which is the whole life of that process. It ends with its launcher.
void run_node_process();

}  // namespace hearsay::internal
