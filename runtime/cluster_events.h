#pragma once

#include <functional>
#include <optional>
#include <string>

#include "actors/protocol/reports.h"

namespace hearsay {

/// How whoever runs a job hears of its nodes. All are called on the thread that runs it.
struct ClusterEvents {
  std::function<void(NodeId, int pid)> started;  ///< Only for a node that is a process.
  std::function<void(NodeId, const NodeProgress&)> progress;
  std::function<void(NodeId, const std::string&)> warning;
  std::function<void(NodeId)> ended;

  /// Returns the report instead if it is the node's outcome.
  [[nodiscard]] std::optional<NodeOutcome> pass_on(NodeId id, NodeReport report) const {
    if (const auto* news = std::get_if<NodeProgress>(&report)) {
      progress(id, *news);
    } else if (const auto* complaint = std::get_if<NodeWarning>(&report)) {
      warning(id, complaint->text);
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
