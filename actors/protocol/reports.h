#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "actors/protocol/budget.h"
#include "algorithms/model/model.h"

// What a node tells whoever runs it.
namespace hearsay {

/// Since any fixed moment that the host chooses.
using Time = std::chrono::duration<double>;

enum class StopReason : std::uint8_t { budget_spent, interrupted, stalled, diverged, failed };

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;

  void serialize(auto& archive) { archive(messages, bytes); }
};

struct NodeProgress {
  double seconds = 0;  ///< Since this node began to train.
  double fraction_spent = 0;
  Work work;
  Traffic sent;
  std::optional<double> loss;  ///< The mean over the rows since the last report, if any.

  void serialize(auto& archive) { archive(seconds, fraction_spent, work, sent, loss); }
};

struct NodeWarning {
  std::string text;

  void serialize(auto& archive) { archive(text); }
};

/// A node's last report.
struct NodeOutcome {
  StopReason reason = StopReason::budget_spent;
  std::string cause;  ///< Why it stalled, diverged or failed; empty if it only heard of it.
  std::optional<Model> model;
  double began_at = 0;  ///< In seconds of the host's Time.
  double ended_at = 0;
  Findings findings;

  void serialize(auto& archive) { archive(reason, cause, model, began_at, ended_at, findings); }
};

using NodeReport = std::variant<NodeProgress, NodeWarning, NodeOutcome>;

}  // namespace hearsay
