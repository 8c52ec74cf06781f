#include "runtime/results/main_partition.h"

#include <algorithm>
#include <tuple>

namespace hearsay::internal {
namespace {

/// Returns the nodes that were connected to `first` at the end, directly or through others, and
/// sets their entries in `seen`.
std::vector<NodeId> partition_around(NodeId first, const std::vector<NodeOutcome>& outcomes,
                                     std::vector<bool>& seen) {
  std::vector<NodeId> members{first};
  seen[first] = true;
  for (std::size_t next = 0; next < members.size(); ++next) {
    const NodeId member = members[next];
    for (const NodeId peer : outcomes[member].in_contact) {
      if (!seen[peer] && std::ranges::binary_search(outcomes[peer].in_contact, member)) {
        seen[peer] = true;
        members.push_back(peer);
      }
    }
  }
  return members;
}

}  // namespace

const NodeOutcome* main_conclusion(const std::vector<NodeOutcome>& outcomes) {
  const NodeOutcome* main = nullptr;
  for (const NodeOutcome& outcome : outcomes) {
    if (outcome.measurement &&
        (main == nullptr || outcome.measurement->rows > main->measurement->rows)) {
      main = &outcome;
    }
  }
  return main;
}

std::vector<NodeId> outside_main_partition(const std::vector<NodeOutcome>& outcomes) {
  std::vector<NodeId> outside;
  if (const NodeOutcome* main = main_conclusion(outcomes)) {
    for (const Absence& absence : main->measurement->missing) {
      const NodeOutcome& outcome = outcomes.at(absence.node);
      if (outcome.reason != StopReason::diverged && !outcome.is_lost()) {
        outside.push_back(absence.node);
      }
    }
    return outside;
  }
  std::vector<bool> seen;
  seen.reserve(outcomes.size());
  for (const NodeOutcome& outcome : outcomes) {
    seen.push_back(outcome.reason == StopReason::diverged || outcome.is_lost());
  }
  std::vector<std::vector<NodeId>> partitions;
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    if (!seen[id]) {
      partitions.push_back(partition_around(id, outcomes, seen));
    }
  }
  const auto rank = [&](const std::vector<NodeId>& partition) {
    const auto holds_model = [&](NodeId id) { return outcomes[id].model.has_value(); };
    const auto stalled = [&](NodeId id) { return outcomes[id].reason == StopReason::stalled; };
    return std::tuple(std::ranges::any_of(partition, holds_model),
                      std::ranges::none_of(partition, stalled), partition.size());
  };
  const auto main = std::ranges::max_element(partitions, {}, rank);
  for (const auto best = main == partitions.end() ? rank({}) : rank(*main);
       const auto& partition : partitions) {
    if (rank(partition) < best) {
      outside.insert(outside.end(), partition.begin(), partition.end());
    }
  }
  std::ranges::sort(outside);
  return outside;
}

}  // namespace hearsay::internal
