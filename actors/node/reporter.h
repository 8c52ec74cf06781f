#pragma once

#include <vector>

#include "actors/links/links.h"
#include "actors/node/timers.h"
#include "actors/protocol/snapshot_schedule.h"

namespace hearsay::internal {

/// Writes a node's reports to its host: progress, snapshots of the model, and the final outcome.
class Reporter {
 public:
  /// All of these must outlive the reporter.
  struct Parts {
    const JobClock& clock;
    const Budget& budget;
    const Links& links;
    Timers& timers;
    std::vector<Effect>& effects;
  };

  static constexpr Time progress_interval{0.25};

  explicit Reporter(const Parts& parts) : parts_(parts) {}

  /// Adds a turn's loss to the next progress report.
  /// Later reports give the time and the traffic up to now. Measuring a model is not training.
  void end_training() { at_end_ = usage(); }

  void count(const Turn& turn);
  void schedule_progress() const { parts_.timers.set(Timer::report, progress_interval); }
  void report_progress(const AlgorithmState& algorithm);

  /// Takes the first snapshot and schedules the rest, if `policy` selects this node.
  void begin_snapshots(const SnapshotPolicy& policy, const NodeSetup& setup, const Schema& schema);

  /// Asks the learner for a snapshot, unless it still owes one, and schedules the next.
  void request_snapshot();
  void report_snapshot(SnapshotTaken snapshot, bool counts_rounds);

  /// Adds the links' statistics to `outcome` and reports it.
  void report_outcome(NodeOutcome outcome) const;

 private:
  struct Usage {
    double seconds = 0;
    Traffic sent;
    std::vector<LinkTraffic> links;
  };

  [[nodiscard]] Usage usage() const;

  Parts parts_;
  std::optional<Usage> at_end_;
  Turn since_last_progress_;
  SnapshotSchedule schedule_;
  bool awaits_snapshot_ = false;
};

}  // namespace hearsay::internal
