#pragma once

#include <stop_token>

namespace hearsay::internal::remote {

/// All that a process started by `hearsay launch` does; it ends the process. The tokens are those
/// of NodeGroup::run().
void serve_launcher(const std::stop_token& interrupt, const std::stop_token& leave);

}  // namespace hearsay::internal::remote
