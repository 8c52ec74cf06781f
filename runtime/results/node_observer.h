#pragma once

#include <functional>
#include <optional>
#include <string>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The reason to report for a node that never came back from an injected fault.
inline std::string why_lost(const InjectedFault& fault) {
  return std::string(fault.is_crash ? "the fault plan crashed it" : "the fault plan paused it") +
         (fault.until ? " until after the job had ended" : " for good");
}

inline std::string why_lost(const NodeOutcome& outcome) {
  return outcome.has_left ? "it was told to leave" : outcome.cause;
}

/// The callbacks through which a backend reports on its nodes. All are called on the thread that
/// runs the job.
struct NodeObserver {
  std::function<void(NodeId, int pid)> started;  ///< Called only if the node has its own process.
  std::function<void(NodeId, const NodeProgress&)> progress;
  std::function<void(NodeId, const NodeLog&)> remark;
  std::function<void(NodeId, const InjectedFault&)> halted;
  std::function<void(NodeId, NodeSnapshot)> snapshot;
  std::function<void(NodeId)> ended;

  /// Passes a report to the matching callback. A node's final outcome has no callback, and is
  /// returned instead.
  [[nodiscard]] std::optional<NodeOutcome> pass_on(NodeId id, NodeReport report) const {
    if (const auto* node_progress = std::get_if<NodeProgress>(&report)) {
      progress(id, *node_progress);
    } else if (const auto* log_message = std::get_if<NodeLog>(&report)) {
      remark(id, *log_message);
    } else if (const auto* fault = std::get_if<InjectedFault>(&report)) {
      halted(id, *fault);
    } else if (auto* node_snapshot = std::get_if<NodeSnapshot>(&report)) {
      snapshot(id, std::move(*node_snapshot));
    } else {
      return std::get<NodeOutcome>(std::move(report));
    }
    return std::nullopt;
  }

  /// Reports that a node has ended, and logs the reason if it was lost.
  void note_end(NodeId id, const NodeOutcome& outcome) const {
    if (outcome.is_lost()) {
      remark(id, {"was lost: " + why_lost(outcome)});
    }
    ended(id);
  }
};

}  // namespace hearsay::internal
