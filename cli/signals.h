#pragma once

#include <stop_token>

namespace hearsay::internal::cli {

struct Signals {
  std::stop_token interrupt;  ///< SIGINT.
  std::stop_token terminate;  ///< SIGTERM.
  std::stop_token either;
};

/// From now on the first SIGINT or SIGTERM stops its tokens, and a later one, a second or more
/// after it, ends the process at once. SIGPIPE is ignored: whoever reads the progress may go away,
/// as `head` does, and the model is still wanted. Call it before any other thread starts.
Signals watch_for_signals();

}  // namespace hearsay::internal::cli
