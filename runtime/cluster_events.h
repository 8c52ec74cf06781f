#pragma once

#include <functional>
#include <optional>
#include <string>

#include "actors/protocol/reports.h"

namespace hearsay {

/// Why a node that was halted and did not come back was lost.
inline std::string why_lost(const NodeHalt& halt) {
  return std::string(halt.is_crash ? "the fault plan crashed it" : "the fault plan paused it") +
         (halt.until ? " until after the job had ended" : " for good");
}

/// How whoever runs a job hears of its nodes. All are called on the thread that runs it.
struct ClusterEvents {
  std::function<void(NodeId, int pid)> started;  ///< Only for a node that is a process.
  std::function<void(NodeId, const NodeProgress&)> progress;
  std::function<void(NodeId, const std::string&)> warning;
  std::function<void(NodeId, const NodeHalt&)> halted;
  std::function<void(NodeId)> ended;

  /// Returns the report instead if it is the node's outcome.
  [[nodiscard]] std::optional<NodeOutcome> pass_on(NodeId id, NodeReport report) const {
    if (const auto* news = std::get_if<NodeProgress>(&report)) {
      progress(id, *news);
    } else if (const auto* complaint = std::get_if<NodeWarning>(&report)) {
      warning(id, complaint->text);
    } else if (const auto* halt = std::get_if<NodeHalt>(&report)) {
      halted(id, *halt);
    } else {
      return std::get<NodeOutcome>(std::move(report));
    }
    return std::nullopt;
  }

  void note_end(NodeId id, const NodeOutcome& outcome) const {
    if (outcome.reason == StopReason::failed) {
      warning(id, "was lost: " + outcome.cause);
    }
    ended(id);
  }
};

}  // namespace hearsay
