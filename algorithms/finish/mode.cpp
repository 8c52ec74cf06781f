#include "algorithms/finish/mode.h"

#include "algorithms/finish/constants.h"

namespace hearsay::internal {

FinishMode finish_mode_of(const NodeSetup& setup) {
  if (obstacle_to_measuring(setup)) {
    return FinishMode::none;
  }
  const StopOptions& stop = setup.stop;
  const AlgorithmOptions& algorithm = setup.algorithm;
  const bool only_has_budget = stop.has_budget() && !stop.tolerance;
  const bool wants_solving =
      algorithm.name == "newton" || (algorithm.name == AlgorithmOptions{}.name && !only_has_budget);
  if (wants_solving && !algorithm.custom && !obstacle_to_solving(setup)) {
    return FinishMode::solve;
  }
  return stop.tolerance ? FinishMode::check : FinishMode::measure;
}

std::optional<std::string> obstacle_to_measuring(const NodeSetup& setup) {
  if (setup.stream || setup.row_source || setup.algorithm.is_serving) {
    return "a stream of rows";
  }
  return setup.model.custom ? std::optional("a custom objective") : std::nullopt;
}

std::optional<std::string> obstacle_to_solving(const NodeSetup& setup) {
  if (setup.rate) {
    return "data.rate";
  }
  if (setup.algorithm.step) {
    return "algorithm.step";
  }
  if (setup.model.prox != Prox::euclidean) {
    return "model.prox";
  }
  if (setup.model.constraint != Constraint::none) {
    return "model.constraint";
  }
  return obstacle_to_measuring(setup);
}

std::optional<std::string> obstacle_to_warm_start(const NodeSetup& setup) {
  const AlgorithmOptions& algorithm = setup.algorithm;
  if (algorithm.is_serving) {
    return std::nullopt;
  }
  if (algorithm.custom || setup.model.custom) {
    return "a custom algorithm or objective";
  }
  if (algorithm.name != "newton" && algorithm.name != AlgorithmOptions{}.name) {
    return algorithm.name + ", which keeps to its paper's fixed graph and starting point";
  }
  if (algorithm.step) {
    return "algorithm.step";
  }
  return setup.model.prox != Prox::euclidean ? std::optional("model.prox") : std::nullopt;
}

double tolerance_of(const StopOptions& stop, Loss loss) {
  return stop.tolerance.value_or(traits_of(loss).is_nonsmooth ? finish::nonsmooth_tolerance
                                                              : finish::smooth_tolerance);
}

}  // namespace hearsay::internal
