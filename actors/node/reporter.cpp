#include "actors/node/reporter.h"

#include <algorithm>
#include <utility>

#include "algorithms/invariant.h"
#include "algorithms/model/loss.h"

namespace hearsay::internal {

void Reporter::count(const Turn& turn) {
  since_last_progress_.rows += turn.rows;
  since_last_progress_.loss_sum += turn.loss_sum;
}

void Reporter::report_progress(const AlgorithmState& algorithm) {
  const double seconds = at_end_ ? at_end_->seconds : parts_.clock.seconds();
  const Traffic sent = at_end_ ? at_end_->sent : parts_.links.sent();
  const double spent = std::max(parts_.budget.fraction_spent(seconds), algorithm.fraction_done);
  NodeProgress progress{seconds, std::min(1.0, spent), parts_.budget.own(), sent, std::nullopt};
  if (const Turn recent = std::exchange(since_last_progress_, {}); recent.rows > 0) {
    progress.loss = recent.loss_sum / static_cast<double>(recent.rows);
  }
  parts_.effects.emplace_back(progress);
}

void Reporter::begin_snapshots(const SnapshotPolicy& policy, const NodeSetup& setup,
                               const Schema& schema) {
  const std::size_t weights =
      static_cast<std::size_t>(outputs_for(schema.classes.size())) * (schema.width + 1);
  if (policy.takes_snapshots(setup.id, setup.nodes(), weights)) {
    schedule_ = SnapshotSchedule(policy, weights);
    request_snapshot();
  }
}

void Reporter::request_snapshot() {
  const double seconds = parts_.clock.seconds();
  const std::uint64_t index = schedule_.advance_to(seconds);
  if (!std::exchange(awaits_snapshot_, true)) {
    parts_.effects.emplace_back(TakeSnapshot{index});
  }
  parts_.timers.set(Timer::snapshot, schedule_.time_to_next(seconds));
}

void Reporter::report_snapshot(SnapshotTaken snapshot, bool counts_rounds) {
  HEARSAY_ASSERT(awaits_snapshot_);
  awaits_snapshot_ = false;
  const Work& work = parts_.budget.own();
  parts_.effects.emplace_back(NodeSnapshot{schedule_.seconds_at(snapshot.snapshot_index), work.rows,
                                           counts_rounds ? snapshot.rounds : work.steps,
                                           std::move(snapshot.model)});
}

Reporter::Usage Reporter::usage() const {
  Usage now{parts_.clock.seconds(), parts_.links.sent()};
  for (const Link& link : parts_.links.all()) {
    now.links.push_back({link.peer, link.bytes});
  }
  return now;
}

void Reporter::report_outcome(NodeOutcome outcome) const {
  outcome.links = at_end_ ? at_end_->links : usage().links;
  outcome.round_trips = parts_.links.round_trips();
  parts_.effects.emplace_back(std::move(outcome));
}

}  // namespace hearsay::internal
