#include "algorithms/papers/dual_averaging.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hearsay::methods::papers {
namespace {

bool reweights(const Setup& setup) {
  return setup.algorithm.reweight.value_or(!setup.network.is_doubly_stochastic());
}

/// 1 / (n pi) for a node with the stationary probability pi.
double correction_for(const Setup& setup, double probability) {
  return 1 / (setup.nodes() * probability);
}

double largest_correction(const Setup& setup) {
  return correction_for(setup, std::ranges::min(setup.network.stationary()));
}

/// A lower bound on the spectral gap of E[P(t)' P(t)], which takes the place of P's in the theory.
double expected_gap(const Setup& setup) {
  const double gap = setup.network.spectral_gap();
  const auto choices = static_cast<double>(setup.network.largest_degree() + 1);
  const auto edges = static_cast<double>(std::max<std::size_t>(setup.network.edge_count(), 1));
  const double one_edge = gap * choices / (2 * edges);
  switch (setup.algorithm.links) {
    case LinkChoice::random_edge:
      return one_edge;
    case LinkChoice::random_neighbour:
      return gap * (2 * choices - 1) / (choices * choices);
    case LinkChoice::failing:
      return gap * (1 - setup.algorithm.failure_probability);
    case LinkChoice::clocks:
      return std::min(1.0, setup.nodes() * one_edge);  // Each node ticks once a round.
    case LinkChoice::all:
      break;
  }
  return gap;
}

/// Theorem 3 of the delay paper, which also covers a matrix that is not doubly stochastic.
/// Its bound is on the gradients that the nodes add, so it grows only if they are reweighted.
StepRule delayed_gossip_theory(const Setup& setup, const Bounds& bounds) {
  const Network& network = setup.network;
  const double lambda = network.delayed_second_eigenvalue();
  const auto states = static_cast<double>(setup.nodes() + network.total_delay());
  const double network_error = std::sqrt(states) * lambda / (1 - std::sqrt(lambda)) + 2;
  const double lipschitz = bounds.lipschitz * (reweights(setup) ? largest_correction(setup) : 1);
  return {.step = bounds.radius / (lipschitz * std::sqrt(1 + 6 * network_error))};
}

}  // namespace

void DualAveraging::check(const Setup& setup) {
  const Network& network = setup.network;
  if (setup.algorithm.links != LinkChoice::all && !network.is_symmetric()) {
    throw InputError(
        "random links need symmetric network.weights: otherwise leaving out a link "
        "biases the result by an amount that no reweighting can know");
  }
  if (setup.algorithm.links != LinkChoice::all && network.total_delay() > 0) {
    throw InputError(
        "network.delays need algorithm.links = \"all\": a link that is used only in "
        "some rounds has no fixed delay");
  }
}

Tuning DualAveraging::tune(const Environment& node) {
  const Setup& setup = node.setup();
  const Network& network = setup.network;
  const double gap = setup.is_tuned_by_hand() ? 1 : expected_gap(setup);
  // Delays leave the rest of the stationary distribution in flight, and slow the mixing as much.
  const std::vector<double>& stationary = setup.network.stationary();
  const double at_nodes =
      network.total_delay() > 0 ? std::reduce(stationary.begin(), stationary.end()) : 1;
  Tuning tuning =
      node.choose_budget({.usual_rounds = usual_rounds_with(gap * at_nodes, setup.nodes())});
  NoiseModel noise_model{.rows = node.network_batch(tuning)};
  if (!setup.algorithm.step) {
    const double correction = reweights(setup) ? largest_correction(setup) : 1 / at_nodes;
    noise_model.lag = 2 * correction;
    noise_model.imbalance = correction / gap;
    noise_model.dilution = reweights(setup) ? 1 : at_nodes;
  }
  tuning.step = node.choose_step(noise_model, [&](const Bounds& bounds) {
    if (network.total_delay() > 0 || !network.is_doubly_stochastic()) {
      return delayed_gossip_theory(setup, bounds);
    }
    // Where P is asymmetric, singular values can hide a gap that the eigenvalues have.
    const double singular_gap = 1 - setup.network.second_singular_value();
    const bool by_singular = !network.is_symmetric() && singular_gap > 1e-9;
    return gossip_theory(bounds, by_singular ? singular_gap : gap);
  });
  return tuning;
}

DualAveraging::DualAveraging(Environment& node)
    : ExchangeMethod(node, tune(node), node.zeros(), node.setup().algorithm.links),
      correction_(static_cast<float>(
          reweights(setup())
              ? correction_for(setup(), node.setup().network.stationary()[node.setup().id])
              : 1)),
      dual_(node.zeros()) {}

void DualAveraging::update(const Matrix& mixed, const Matrix& gradient, double step,
                           Matrix& point) {
  // The weights of a group that is not whole are symmetric, and need no correction.
  dual_ = mixed + (group().is_whole ? correction_ : 1) * gradient;
  node().primal_from_dual(dual_, step, point);
}

}  // namespace hearsay::methods::papers
