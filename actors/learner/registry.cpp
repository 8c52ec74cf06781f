#include "actors/learner/registry.h"

#include <stdexcept>

#include "actors/learner/learner_for.h"
#include "actors/learner/method_learner.h"
#include "actors/learner/papers.h"
#include "algorithms/async/async_dual_averaging.h"
#include "algorithms/finish/newton.h"
#include "algorithms/online/online_gossip.h"

namespace hearsay::internal {
namespace {

constexpr std::string_view default_name = "async-dual-averaging";
constexpr std::string_view newton_name = "newton";

template <NodeAlgorithm Method>
Registration registration_of() {
  static const auto names = detail::names_of_kinds(static_cast<typename Method::Message*>(nullptr));
  const auto make = [](NodeSetup setup, Dataset shard) -> std::unique_ptr<Learner> {
    return std::make_unique<LearnerFor<Method>>(std::move(setup), std::move(shard));
  };
  return {Method::traits, Method::check, make, &names};
}

void check_public_method(const NodeSetup& setup, double shard_rows) {
  if (const auto check = find_public_algorithm(setup.algorithm)->description.check) {
    check(public_setup(setup, shard_rows));
  }
}

std::unique_ptr<Learner> make_public_method(NodeSetup setup, Dataset shard) {
  const hearsay::Algorithm& algorithm = *find_public_algorithm(setup.algorithm);
  return std::make_unique<MethodLearner>(algorithm, std::move(setup), std::move(shard));
}

}  // namespace

std::vector<std::string_view> algorithm_names() {
  std::vector names{default_name, newton_name};
  for (const hearsay::Algorithm& algorithm : paper_algorithms()) {
    names.emplace_back(algorithm.name);
  }
  return names;
}

Registration find_algorithm(const AlgorithmOptions& options) {
  if (const hearsay::Algorithm* algorithm = find_public_algorithm(options)) {
    const detail::Description& description = algorithm->description;
    return {description.traits, check_public_method, make_public_method,
            &description.message_names};
  }
  if (options.is_serving) {
    return registration_of<OnlineGossip>();
  }
  if (options.name != default_name && options.name != newton_name) {
    throw std::invalid_argument("no algorithm is called " + options.name);
  }
  return options.name == newton_name ? registration_of<Newton>()
                                     : registration_of<AsyncDualAveraging>();
}

std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard) {
  const Registration registration = find_algorithm(setup.algorithm);
  return registration.make(std::move(setup), std::move(shard));
}

}  // namespace hearsay::internal
