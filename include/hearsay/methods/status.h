#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "hearsay/methods/matrix.h"
#include "hearsay/methods/tuning.h"

// What a method tells its node.

namespace hearsay::methods {

/// What an algorithm needs next.
enum class Activity : std::uint8_t {
  ready,     ///< It can take a turn.
  waiting,   ///< It is waiting for a message or a timer.
  done,      ///< It has finished, though its neighbours may not have.
  job_done,  ///< The whole job has finished, so every node must stop.
};

struct MethodState {
  Activity activity = Activity::ready;
  double fraction_done = 0;         ///< Of its rounds, if it counts them.
  std::optional<NodeId> awaited{};  ///< A node that it is waiting for, to explain a stall.
};

/// How a node is to schedule its method's turns.
struct Hints {
  /// It counts its own rounds, and is done after the last. Otherwise it is stopped when the network
  /// has spent the budget.
  bool in_rounds = false;
  /// The budget, if it does not count rounds and the job gives none.
  std::optional<double> default_epochs{};
  double turn_rows = 1;      ///< The rows that must arrive at a node for each turn, at data.rate.
  bool misses_rows = false;  ///< Rows that arrive between turns go to miss_rows(), not to a queue.
  std::optional<double> clock_hz{};  ///< Turns wait for the ticks of a Poisson clock.
  bool needs_master = false;         ///< Its rounds cannot go on without node 0.
};

/// What must be known of a method before any node starts.
struct Traits {
  /// The built-in job keys that it reads, beyond the common ones, with spaces between them.
  std::string_view keys{};
  bool talks_to_master = false;   ///< Every node is linked to node 0 alone, whatever the topology.
  bool gathers_rows = false;      ///< Node 0 holds all the rows.
  bool passes_one_model = false;  ///< One model moves between nodes; only the latest copy counts.
  /// A gradient is that of the mean over the node's own rows, whatever their share of all rows.
  bool fits_own_rows = false;
};

/// The rows that an online learner predicted, each before it could learn from it.
struct Predicted {
  std::uint64_t rows = 0;
  std::uint64_t missed_rows = 0;  ///< Arrived during averaging, so were not learned from.
  double loss_sum = 0;            ///< With the penalties.
  std::uint64_t shed_rows = 0;    ///< Dropped unpredicted under overload; not counted in `rows`.

  void serialize(auto& archive) { archive(rows, missed_rows, loss_sum, shed_rows); }
};

/// What a node reports at the end of a job, besides its model.
struct MethodStats {
  std::optional<Tuning> tuning{};
  std::uint64_t rounds = 0;
  std::uint64_t gossip_rounds = 0;  ///< Over all the rounds.
  /// For each delay, how many gradients were that many updates old when they were applied.
  std::map<std::uint64_t, std::uint64_t> delays{};
  Predicted predicted{};
  /// Up to 64 figures of the method's own. Any that is not finite is left out.
  std::map<std::string, double> metrics{};
  /// If the nodes set it, each gets the metric network_error: its distance from their mean.
  Matrix dual{};

  void serialize(auto& archive) {
    archive(tuning, rounds, gossip_rounds, delays, predicted, metrics, dual);
  }
};

}  // namespace hearsay::methods
