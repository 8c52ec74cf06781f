#include <algorithm>
#include <cstdio>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.h"
#include "runtime/job/job_network.h"
#include "runtime/job/names.h"
#include "runtime/report/graph_properties.h"
#include "runtime/system/descriptor.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal::cli {
namespace {

void print_property(std::string_view name, std::string_view value) {
  fmt::print("{:<25}{}\n", name, value);
}

std::string describe_shares(const std::vector<double>& shares) {
  constexpr std::size_t max_listed = 40;
  const auto range = std::ranges::minmax(shares);
  if (range.min == range.max) {
    return fmt::format("uniform, {:.6g} each", range.min);
  }
  return shares.size() <= max_listed ? fmt::format("{:.6g}", fmt::join(shares, " "))
                                     : fmt::format("from {:.6g} to {:.6g}", range.min, range.max);
}

std::string describe_weights(const JobConfig& job, const GraphProperties& properties) {
  const auto* rule = std::get_if<WeightRule>(&job.network.weights);
  return fmt::format("{}: {}{} stochastic", rule != nullptr ? name_of(*rule) : "a matrix",
                     properties.symmetric ? "symmetric, " : "",
                     properties.doubly_stochastic ? "doubly" : "row");
}

void print_properties(const JobConfig& job, const GraphProperties& properties) {
  const auto degrees = std::ranges::minmax(properties.degrees);
  const Diameter diameter = properties.diameter;
  print_property("nodes", fmt::to_string(properties.nodes));
  if (const auto& list = job.network.edge_list; list && !list->names.empty()) {
    print_property("  named, from node 0", printable(fmt::to_string(fmt::join(list->names, ", "))));
  }
  print_property("edges", fmt::to_string(properties.edges));
  print_property("degree", fmt::format("min {}, mean {:.4g}, max {}", degrees.min,
                                       2 * static_cast<double>(properties.edges) / properties.nodes,
                                       degrees.max));
  print_property("diameter", diameter.least == diameter.most
                                 ? fmt::to_string(diameter.least)
                                 : fmt::format("{} to {}", diameter.least, diameter.most));
  print_property("tree height", fmt::to_string(properties.tree_height));
  print_property("weights", describe_weights(job, properties));
  print_property("second eigenvalue", fmt::format("{:.9g}", properties.spectrum.second_eigenvalue));
  if (!properties.symmetric) {
    print_property("second singular value",
                   fmt::format("{:.9g}", properties.spectrum.second_singular_value));
  }
  print_property("spectral gap", fmt::format("{:.6g}", properties.spectrum.gap()));
  print_property("stationary distribution", describe_shares(properties.stationary));
  if (properties.delayed_second_eigenvalue) {
    print_property("total delay", fmt::to_string(properties.total_delay));
    print_property("  stationary", describe_shares(properties.delayed_stationary));
    print_property("  lazy second eigenvalue",
                   fmt::format("{:.9g}", *properties.delayed_second_eigenvalue));
  }
  print_property("advised gossip rounds",
                 fmt::format("{}, to shrink disagreement {:g} times", properties.gossip_rounds,
                             GraphProperties::shrink_factor));
  if (properties.accelerated_gossip_rounds) {
    print_property("  accelerated", fmt::to_string(*properties.accelerated_gossip_rounds));
  }
  print_property("  by theory",
                 fmt::format("{}, for batches of {} rows and gradients of length 1",
                             properties.theory_gossip_rounds, properties.theory_batch));
}

}  // namespace

ExitCode graph_command(const JobArguments& arguments, bool as_json, Console& console) {
  constexpr std::size_t default_batch = 32;
  const JobConfig job = load_job(arguments.file, arguments.settings);
  const std::size_t batch = job.algorithm.batch.value_or(full_batch);
  const GraphProperties properties =
      properties_of(*described_network(job), batch == full_batch ? default_batch : batch);
  if (const auto& list = job.network.edge_list) {
    for (const std::string& warning : list->warnings) {
      console.say({Level::warning, fmt::format("{}: {}", job.network.edges.string(), warning)});
    }
  }
  if (as_json) {
    fmt::print("{}", graph_json(properties));
  } else {
    print_properties(job, properties);
  }
  checked(std::fflush(stdout), "cannot write the output");
  if (arguments.out) {
    replace_file(*arguments.out / "graph.json", graph_json(properties));
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
