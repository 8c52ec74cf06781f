#include "actors/learner/learner.h"

#include <array>
#include <stdexcept>

#include "actors/learner/learner_for.h"
#include "algorithms/async/async_dual_averaging.h"

namespace hearsay {
namespace {

struct Registration {
  std::string_view name;
  std::unique_ptr<Learner> (*make)(NodeSetup, Dataset);
};

template <Algorithm Method>
std::unique_ptr<Learner> make(NodeSetup setup, Dataset shard) {
  return std::make_unique<LearnerFor<Method>>(std::move(setup), std::move(shard));
}

constexpr std::array registry{
    Registration{"async-dual-averaging", make<AsyncDualAveraging>},
};

}  // namespace

std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard) {
  for (const Registration& entry : registry) {
    if (entry.name == setup.algorithm.name) {
      return entry.make(std::move(setup), std::move(shard));
    }
  }
  throw std::invalid_argument("no algorithm is called " + setup.algorithm.name);
}

std::vector<std::string_view> algorithm_names() {
  std::vector<std::string_view> names;
  names.reserve(registry.size());
  for (const Registration& entry : registry) {
    names.push_back(entry.name);
  }
  return names;
}

LearnerFailed explain_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Divergence& error) {
    return {true, error.what()};
  } catch (const net::NotFinite&) {
    return {true, "a message for a neighbour was no longer finite"};
  } catch (const std::bad_alloc&) {
    return {false, "out of memory"};
  } catch (const std::exception& error) {
    return {false, error.what()};
  } catch (...) {
    return {false, "an unknown exception"};
  }
}

}  // namespace hearsay
