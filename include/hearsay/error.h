#pragma once

#include <stdexcept>

/// Marks what the shared library exports.
#define HEARSAY_API __attribute__((visibility("default")))

namespace hearsay {

/// Thrown for invalid input from the user: an option, a file or a row. The message says where the
/// problem is and what is wrong.
class HEARSAY_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hearsay
