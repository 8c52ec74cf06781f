#pragma once

#include <cstdint>

namespace hearsay::internal {

/// Tells whether this process is the one that made the object, or a child that fork() made since.
/// It costs no system call.
class ForkGuard {
 public:
  ForkGuard();
  [[nodiscard]] bool is_in_child() const;

 private:
  std::uint32_t forks_;
};

}  // namespace hearsay::internal
