#pragma once

#include <stdexcept>
#include <string>

namespace hearsay::internal {

/// A bug in Hearsay itself. Bad input and bad messages have their own exceptions.
class BrokenInvariant : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

[[noreturn, gnu::cold]] inline void throw_broken_invariant(const char* condition,
                                                           const char* function) {
  throw BrokenInvariant(std::string("internal error: ") + condition + " does not hold in " +
                        function);
}

}  // namespace hearsay::internal

/// Asserts an invariant, in every kind of build. It throws rather than aborts, so that a bug fails
/// one node and not the service that embeds it.
#define HEARSAY_ASSERT(condition)     \
  ((condition) ? static_cast<void>(0) \
               : ::hearsay::internal::throw_broken_invariant(#condition, __PRETTY_FUNCTION__))
