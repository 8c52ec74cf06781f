#include "actors/learner/registry.h"

#include <array>
#include <stdexcept>

#include "actors/learner/learner_for.h"
#include "algorithms/async/async_dual_averaging.h"
#include "algorithms/custom/custom_algorithm.h"
#include "algorithms/finish/newton.h"
#include "algorithms/online/online_gossip.h"
#include "algorithms/papers/clocked_dual_averaging.h"
#include "algorithms/papers/cyclic_delayed.h"
#include "algorithms/papers/dgd.h"
#include "algorithms/papers/dual_averaging.h"
#include "algorithms/papers/incremental.h"
#include "algorithms/papers/minibatch_dual_averaging.h"
#include "algorithms/papers/samd.h"
#include "algorithms/papers/single_node.h"
#include "algorithms/papers/tree_delayed.h"

namespace hearsay::internal {
namespace {

template <NodeAlgorithm Method>
std::unique_ptr<Learner> make(NodeSetup setup, Dataset shard) {
  return std::make_unique<LearnerFor<Method>>(std::move(setup), std::move(shard));
}

std::unique_ptr<Learner> make_dual_averaging(NodeSetup setup, Dataset shard) {
  const bool clocked = setup.algorithm.links == LinkChoice::clocks;
  return (clocked ? make<ClockedDualAveraging> : make<DualAveraging>)(std::move(setup),
                                                                      std::move(shard));
}

template <NodeAlgorithm Method>
constexpr Registration entry(std::string_view name,
                             decltype(Registration::make) maker = make<Method>) {
  return {name, Method::traits, Method::check, maker};
}

constexpr std::array registry{
    entry<AsyncDualAveraging>("async-dual-averaging"),
    entry<Newton>("newton"),
    entry<DualAveraging>("dual-averaging", make_dual_averaging),
    entry<MinibatchDualAveraging>("minibatch-dual-averaging"),
    entry<Dsamd>("dsamd"),
    entry<Adsamd>("adsamd"),
    entry<CyclicDelayed>("cyclic-delayed"),
    entry<TreeDelayed>("tree-delayed"),
    entry<Dgd>("dgd"),
    entry<Incremental>("incremental"),
    entry<Central>("central"),
    entry<Local>("local"),
};

}  // namespace

std::vector<std::string_view> algorithm_names() {
  std::vector<std::string_view> names;
  names.reserve(registry.size());
  for (const Registration& registration : registry) {
    names.push_back(registration.name);
  }
  return names;
}

const Registration& find_algorithm(const AlgorithmOptions& options) {
  static constexpr Registration online = entry<OnlineGossip>("");
  static constexpr Registration custom = entry<CustomAlgorithm>("");
  if (options.is_serving || options.custom) {
    return options.is_serving ? online : custom;
  }
  for (const Registration& registration : registry) {
    if (registration.name == options.name) {
      return registration;
    }
  }
  throw std::invalid_argument("no algorithm is called " + options.name);
}

std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard) {
  const Registration& registration = find_algorithm(setup.algorithm);
  return registration.make(std::move(setup), std::move(shard));
}

}  // namespace hearsay::internal
