#include "algorithms/papers/dgd.h"

#include <algorithm>
#include <cmath>

namespace hearsay::methods::papers {
namespace {

DgdForm form_of(const Options& options) {
  return options.form.value_or(options.comm_ratio ? DgdForm::mini_batched : DgdForm::plain);
}

Workload dgd_workload(const Options& options) {
  const std::size_t batch = options.batch.value_or(1);
  const double batches = std::max(1.0, 1 / options.comm_ratio.value_or(1));
  switch (form_of(options)) {
    case DgdForm::naive:
      return {.batch = batch, .arrivals_per_row = batches};
    case DgdForm::mini_batched:
      return {.batch = batch == full_batch ? batch
                                           : static_cast<std::size_t>(
                                                 std::round(static_cast<double>(batch) * batches))};
    case DgdForm::plain:
      break;
  }
  return {};
}

}  // namespace

void Dgd::check(const Setup& setup) {
  const Options& options = setup.algorithm;
  require_doubly_stochastic(setup);
  if (!setup.is_euclidean) {
    throw InputError(
        "dgd averages points and projects them, which is Euclidean; for another "
        "model.prox, choose dual-averaging or dsamd");
  }
  if (form_of(options) != DgdForm::plain && !options.comm_ratio) {
    throw InputError(
        "the naive and mini-batched forms of dgd need algorithm.comm_ratio, to say "
        "how many rows arrive during an exchange");
  }
  if (form_of(options) == DgdForm::plain && options.comm_ratio.value_or(1) < 1) {
    throw InputError(
        "plain dgd makes an exchange for every batch, which an algorithm.comm_ratio "
        "below 1 leaves no time for; choose the naive or the mini-batched form");
  }
}

Tuning Dgd::tune(const Environment& node) {
  const Setup& setup = node.setup();
  const double gap = setup.is_tuned_by_hand() ? 1 : setup.network.spectral_gap();
  Workload workload = dgd_workload(setup.algorithm);
  workload.usual_rounds = usual_rounds_with(gap, setup.nodes());
  workload.comm_ratio = setup.algorithm.comm_ratio;
  Tuning tuning = node.choose_budget(workload);
  tuning.step =
      node.choose_step({.rows = node.network_batch(tuning), .lag = 2, .imbalance = 1 / gap},
                       [&](const Bounds& bounds) { return gossip_theory(bounds, gap); });
  return tuning;
}

Dgd::Dgd(Environment& node) : ExchangeMethod(node, tune(node), node.start()) {}

Hints Dgd::hints() const {
  Hints hints = RoundMethod::hints();
  hints.turn_rows *= dgd_workload(setup().algorithm).arrivals_per_row;
  return hints;
}

void Dgd::update(const Matrix& mixed, const Matrix& gradient, double step, Matrix& point) {
  point = mixed;
  node().descend(gradient, step, point);
}

}  // namespace hearsay::methods::papers
