#include "runtime/output/gap_text.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/mode.h"
#include "data/text/input_file.h"
#include "runtime/job/job_network.h"

namespace hearsay::internal {
namespace {

/// For example, "2.5e-7".
std::string scientific(double number) {
  std::string text = fmt::format("{:.5e}", number);
  const std::size_t exponent = text.find('e');
  return fmt::format("{:g}e{}", std::stod(text.substr(0, exponent)),
                     std::stoi(text.substr(exponent + 1)));
}

/// Two digits, as a percentage unless it is tiny. A bound is rounded up, so that it stays true.
std::string gap_text(double gap, bool is_bound) {
  gap = std::max(gap, 1e-16);  // The sums have no more digits than that.
  const double unit = std::pow(10, std::floor(std::log10(gap)) - 1);
  const double rounded = unit * (is_bound ? std::ceil(gap / unit) : std::round(gap / unit));
  return rounded >= 1e-4 && rounded < 1e3 ? fmt::format("{:g}%", 100 * rounded)
                                          : scientific(rounded);
}

std::string distance_text(const Measurement& measurement) {
  if (measurement.gap_estimate) {
    return fmt::format("about {} from the optimum", gap_text(*measurement.gap_estimate, false));
  }
  if (measurement.gap_bound && *measurement.gap_bound < 1) {
    return fmt::format("at most {} from the optimum", gap_text(*measurement.gap_bound, true));
  }
  return "the distance from the optimum is not known";
}

std::string stop_text(const Measurement& measurement, Status status) {
  if (status == Status::interrupted) {
    return "Interrupted";
  }
  switch (measurement.ending) {
    case Ending::pass_limit:
      return fmt::format("Stopped at the limit of {} passes", finish::max_passes);
    case Ending::no_progress:
      return "Stopped with no further progress";
    default:
      return "Stopped at the budget";
  }
}

bool has_given_up(const Measurement& measurement) {
  return measurement.ending == Ending::pass_limit || measurement.ending == Ending::no_progress;
}

std::string what_to_do(const Measurement& measurement, Status status, const JobConfig& job) {
  if (status == Status::interrupted) {
    return "run it again with --resume to go on";
  }
  if (has_given_up(measurement)) {
    return "raise model.l2, which makes the problem easier to solve and to prove";
  }
  if (const auto obstacle = obstacle_to_solving(setup_of(job, nullptr, 0))) {
    return fmt::format("raise stop.epochs; the exact finish cannot be used with {}", *obstacle);
  }
  if (job.algorithm.custom ||
      (job.algorithm.name != AlgorithmOptions{}.name && job.algorithm.name != "newton")) {
    return "raise stop.epochs, or use the default algorithm with no budget for the exact model";
  }
  const StopOptions& stop = job.stop;
  const char* const rounds_or_seconds = stop.rounds ? "stop.rounds" : "stop.seconds";
  return fmt::format("leave out {} to train until the model is exact",
                     stop.epochs ? "stop.epochs" : rounds_or_seconds);
}

}  // namespace

std::string gap_headline(const Measurement& measurement, Status status, NodeId nodes) {
  std::string text =
      measurement.converged()
          ? fmt::format("Converged: within {} of the optimum", scientific(measurement.tolerance))
          : stop_text(measurement, status) + ": " + distance_text(measurement);
  if (!measurement.missing.empty()) {
    text += fmt::format(" over the rows of {} of the {} nodes", nodes - measurement.missing.size(),
                        nodes);
  }
  return text + (measurement.converged() && !measurement.gap_bound ? ", by an estimate" : "");
}

std::string gap_lines(const Measurement& measurement, Status status, const JobConfig& job) {
  std::string text = fmt::format(
      "  objective  {:.{}g}{}\n", measurement.objective, measurement.converged() ? 8 : 6,
      measurement.missing.empty() ? ""
                                  : fmt::format(", over only the {} that could be reached",
                                                counted(measurement.rows, "row")));
  if (measurement.gap_bound && *measurement.gap_bound < 1) {
    text +=
        fmt::format("  gap        at most {}, proved\n", gap_text(*measurement.gap_bound, true));
  } else if (measurement.gap_estimate) {
    text += fmt::format("  gap        about {}, estimated from curvature and not proved\n",
                        gap_text(*measurement.gap_estimate, false));
  }
  if (measurement.is_from_earlier) {
    text += "  kept       the result from before the job was resumed\n";
  }
  if (!measurement.converged()) {
    text += fmt::format("  next       {}\n", what_to_do(measurement, status, job));
  }
  return text;
}

std::vector<std::string> gap_warnings(const std::optional<Measurement>& measurement, Status status,
                                      const JobConfig& job) {
  if (!measurement) {
    if (status == Status::stalled || obstacle_to_measuring(setup_of(job, nullptr, 0))) {
      return {};
    }
    return {"the model was not measured, so its distance from the optimum is not known"};
  }
  std::vector<std::string> warnings = measurement->warnings;
  if (!measurement->converged() && (has_given_up(*measurement) || job.stop.tolerance)) {
    warnings.push_back(fmt::format("the model was not shown to be within the tolerance of {}",
                                   scientific(measurement->tolerance)));
  }
  return warnings;
}

}  // namespace hearsay::internal
