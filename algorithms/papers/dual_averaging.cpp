#include "algorithms/papers/dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algorithms/rounds/random_links.h"
#include "algorithms/solve/step_size.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

bool reweights(const NodeSetup& setup) {
  return setup.algorithm.reweight.value_or(!setup.network->mixing().is_doubly_stochastic());
}

/// 1 / (n pi) for a node with the stationary probability pi.
double correction_for(const NodeSetup& setup, double probability) {
  return 1 / (setup.nodes() * probability);
}

double largest_correction(const NodeSetup& setup) {
  return correction_for(setup, std::ranges::min(setup.network->stationary()));
}

/// Theorem 3 of the delay paper, which also covers a matrix that is not doubly stochastic.
StepRule delayed_gossip_theory(const NodeSetup& setup, const Bounds& bounds) {
  const Network& network = *setup.network;
  const double lambda = network.delayed_second_eigenvalue();
  const auto states = static_cast<double>(setup.nodes() + network.mixing().total_delay());
  const double network_error = std::sqrt(states) * lambda / (1 - std::sqrt(lambda)) + 2;
  const double lipschitz = bounds.lipschitz * largest_correction(setup);
  return {.step = bounds.radius / (lipschitz * std::sqrt(1 + 6 * network_error))};
}

}  // namespace

void DualAveraging::check(const NodeSetup& setup, double /*shard_rows*/) {
  const Mixing& mixing = setup.network->mixing();
  if (setup.algorithm.links != LinkChoice::all && !mixing.is_symmetric()) {
    throw InputError(
        "random links need symmetric network.weights: otherwise leaving out a link "
        "biases the result by an amount that no reweighting can know");
  }
  if (setup.algorithm.links != LinkChoice::all && mixing.total_delay() > 0) {
    throw InputError(
        "network.delays need algorithm.links = \"all\": a link that is used only in "
        "some rounds has no fixed delay");
  }
}

Tuning DualAveraging::tune(const NodeSetup& setup, const Schema& schema) {
  const Mixing& mixing = setup.network->mixing();
  const double gap = is_tuned_by_hand(setup) ? 1 : expected_gap(setup);
  // Delays leave the rest of the stationary distribution in flight, and slow the mixing as much.
  const std::vector<double>& stationary = setup.network->stationary();
  const double at_nodes =
      mixing.total_delay() > 0 ? std::reduce(stationary.begin(), stationary.end()) : 1;
  Tuning tuning = choose_round_budget(
      setup, schema, {.usual_rounds = usual_rounds_with(gap * at_nodes, setup.nodes())});
  NoiseModel noise_model{.rows = network_batch(setup, schema, tuning)};
  if (!setup.algorithm.step) {
    const double correction = reweights(setup) ? largest_correction(setup) : 1 / at_nodes;
    noise_model.lag = 2 * correction;
    noise_model.imbalance = correction / gap;
    noise_model.dilution = reweights(setup) ? 1 : at_nodes;
  }
  tuning.step = choose_step(setup, schema, noise_model, [&](const Bounds& bounds) {
    if (mixing.total_delay() > 0 || !mixing.is_doubly_stochastic()) {
      return delayed_gossip_theory(setup, bounds);
    }
    // Where P is asymmetric, singular values can hide a gap that the eigenvalues have.
    const double singular_gap = 1 - setup.network->spectrum().second_singular_value;
    const bool by_singular = !mixing.is_symmetric() && singular_gap > 1e-9;
    return gossip_theory(bounds, by_singular ? singular_gap : gap);
  });
  return tuning;
}

DualAveraging::DualAveraging(const NodeSetup& setup, const Shard& shard, const Schema& schema)
    : ExchangeMethod(setup, shard, schema, tune(setup, schema), setup.algorithm.links),
      correction_(static_cast<float>(
          reweights(setup) ? correction_for(setup, setup.network->stationary()[setup.id]) : 1)),
      dual_(problem().zeros()) {}

void DualAveraging::update(const Matrix& mixed, const Matrix& gradient, double step,
                           Matrix& point) {
  // The weights of a group that is not whole are symmetric, and need no correction.
  dual_ = mixed + (group().is_whole ? correction_ : 1) * gradient;
  geometry().primal_from_dual(dual_, step, point);
}

}  // namespace hearsay::internal
