#include "actors/learner/learner.h"

#include <new>

#include "net/codec.h"

namespace hearsay::internal {

LearnerFailed explain_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Divergence& error) {
    return {true, error.what()};
  } catch (const net::NotFinite&) {
    return {true, "the model was no longer finite"};
  } catch (const std::bad_alloc&) {
    return {false, "out of memory"};
  } catch (const std::exception& error) {
    return {false, error.what()};
  } catch (...) {
    return {false, "an unknown exception"};
  }
}

}  // namespace hearsay::internal
