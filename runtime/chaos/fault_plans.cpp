#include "runtime/chaos/fault_plans.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/text/input_file.h"
#include "runtime/chaos/dice.h"
#include "runtime/job/names.h"

namespace hearsay::internal {

double four_digits(double number) { return std::stod(fmt::format("{:.3e}", number)); }

FaultPlans::FaultPlans(const JobConfig& job, const hearsay::ChaosOptions& options)
    : job_(job), loses_nodes_(options.loses_nodes) {
  if (job.network.nodes < 2 && options.seeds > 0) {
    throw InputError("chaos needs a job with at least two nodes");
  }
  const auto all = names_of(FaultKind{});
  const auto names = std::span(all).first(static_cast<std::size_t>(FaultKind::crash) + 1);
  for (const std::string& kind : options.kinds) {
    const auto found = std::ranges::find(names, kind);
    if (found == names.end()) {
      throw InputError(fmt::format("chaos cannot draw a fault of the kind {}; the kinds are {}",
                                   quote(kind), fmt::join(names, ", ")));
    }
    kinds_.push_back(static_cast<FaultKind>(found - names.begin()));
  }
  if (kinds_.empty()) {
    // Crashes find the most bugs, so they get three draws in ten.
    using enum FaultKind;
    kinds_ = {drop, duplicate, delay, bandwidth, partition, slow, pause, crash, crash, crash};
  }
}

FaultPlan FaultPlans::draw(std::uint64_t seed, const JobData& data, const JobTrial& calm) const {
  Dice dice(seed);
  const NodeId nodes = job_.network.nodes;
  const double span = std::max(calm.train_seconds, 1e-6);
  const double timeout = job_.network.timeout_seconds;
  // Both ends count a link's bytes, in both directions.
  const double link_mbit = 8e-6 * static_cast<double>(calm.bytes) /
                           (4 * static_cast<double>(data.network->edge_count())) / span;
  const NodeId spared = calm.needs_master ? 0 : dice.below(nodes);

  FaultPlan plan;
  NodeId stopped = 0;
  for (NodeId count = 1 + dice.below(6); count > 0; --count) {
    Fault fault{.kind = dice.among(kinds_)};
    draw_severity(dice, nodes, fault);
    fault.ms = four_digits(1000 * std::min(span / 20, timeout / 4) * dice.between(0.01, 1));
    fault.jitter_ms = four_digits(fault.ms * dice.between(0, 1));
    fault.mbit = four_digits(std::clamp(link_mbit * dice.between(0.5, 1.5), 1e-3, 1e9));

    // Nodes wait five timeouts for a lost one, so no fault that ends lasts more than three.
    fault.from = dice.one_in(8) ? 0 : four_digits(span / 3 * dice.between(0, 1));
    const bool is_long = loses_nodes_ && dice.one_in(4);
    const double length = is_long ? timeout * dice.between(1, 3)
                                  : std::min(span / 6, 3 * timeout) * dice.between(0.02, 0.99);
    fault.until = fault.from + length;
    if (fault.halts_nodes() && loses_nodes_ && dice.one_in(8) && 2 * (stopped + 1) < nodes) {
      ++stopped;
      fault.until.reset();
      fault.nodes.resize(1);
    }
    if (fault.kind == FaultKind::crash || !fault.until) {
      std::erase(fault.nodes, spared);
      if (fault.nodes.empty()) {
        fault.nodes = {(spared + 1 + dice.below(nodes - 1)) % nodes};
      }
    }
    plan.push_back(std::move(fault));
  }
  // No method survives a loss before the schema has reached every node, so such a plan waits for
  // that.
  const double wait =
      stopped > 0 ? 1e-6 * job_.simulate.link_us * (data.network->tree_height() + 1) : 0;
  for (Fault& fault : plan) {
    fault.from = four_digits(fault.from + wait);
    if (fault.until) {
      fault.until = std::max(four_digits(*fault.until + wait), 1.001 * fault.from);
    }
  }
  return plan;
}

}  // namespace hearsay::internal
