#pragma once

#include <optional>
#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/finish/mode.h"
#include "hearsay/error.h"

namespace hearsay::internal {

/// The method `newton`: the finish with no gossip before it. So it is done as soon as it begins.
class Newton {
 public:
  struct NoMessage {
    void serialize(auto& /*archive*/) {}
  };
  using Message = std::variant<NoMessage>;
  static constexpr Traits traits{};

  static void check(const NodeSetup& setup, double /*shard_rows*/) {
    if (const auto obstacle = obstacle_to_solving(setup)) {
      throw InputError("newton cannot be used with " + *obstacle + "; choose another algorithm");
    }
  }

  Newton(const NodeSetup& /*setup*/, const Shard& /*shard*/, const Schema& /*schema*/) {}

  static Turn take_turn(Outbox<Message>& /*outbox*/) { return {}; }
  static void on(NodeId /*from*/, NoMessage /*message*/, Outbox<Message>& /*outbox*/) {}
  static State save() { return {}; }
  static void load(const State& /*state*/) {}

  [[nodiscard]] static SchedulingHints hints() { return {}; }
  [[nodiscard]] static AlgorithmState state() { return {Activity::done}; }
  [[nodiscard]] static std::optional<Matrix> answer() { return std::nullopt; }
  [[nodiscard]] static AlgorithmStats stats() { return {}; }
};

}  // namespace hearsay::internal
