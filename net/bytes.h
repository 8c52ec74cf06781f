#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

namespace hearsay::internal::net {

using Bytes = std::vector<std::byte>;

/// Bytes that several queues may hold without a copy.
using SharedBytes = std::shared_ptr<const Bytes>;

/// Bytes that break the protocol, or a value that may not be sent.
class WireError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hearsay::internal::net
