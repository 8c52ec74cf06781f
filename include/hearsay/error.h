#pragma once

#include <stdexcept>

/// Marks what the shared library exports.
#define HEARSAY_API __attribute__((visibility("default")))

namespace hearsay {

/// A fault in something the user supplied: an option, a file or a row. The message names the place
/// and the cause.
class HEARSAY_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hearsay
