#include "runtime/cluster/run_monitor.h"

#include <algorithm>

#include <fmt/format.h>

#include "runtime/output/summary_json.h"

namespace hearsay::internal {

RunMonitor::RunMonitor(const JobData& data, OutputDirectory& out, const RunContext& options,
                       History history)
    : data_(data),
      out_(out),
      options_(options),
      nodes_(data.shard_rows.size()),
      latest_(nodes_.size()),
      history_(std::move(history)),
      running_(nodes_.size()),
      reports_due_(running_) {}

NodeObserver RunMonitor::events() {
  NodeObserver events;
  events.started = [this](NodeId id, int pid) {
    out_.write(OutputDirectory::node_file(id, "pid"), fmt::format("{}\n", pid));
    nodes_[id].has_pid_file = true;
  };
  events.progress = [this](NodeId id, const NodeProgress& progress) { on_progress(id, progress); };
  events.remark = [this](NodeId id, const NodeLog& remark) {
    say({remark.level, fmt::format("node {} {}", id, remark.text), id});
  };
  events.halted = [this](NodeId id, const InjectedFault& halt) { on_halt(id, halt); };
  events.snapshot = [this](NodeId id, NodeSnapshot shown) { history_.add(id, std::move(shown)); };
  events.ended = [this](NodeId id) { on_end(id); };
  return events;
}

void RunMonitor::on_progress(NodeId id, const NodeProgress& progress) {
  latest_[id] = progress;
  latest_[id].sent.messages += nodes_[id].sent_before_crash.messages;
  latest_[id].sent.bytes += nodes_[id].sent_before_crash.bytes;
  nodes_[id].latest_is_written = false;
  if (progress.seconds >= nodes_[id].next_line_at) {
    write_latest(id);
  }
  // About once for each round of reports, so that the figures are all of one age.
  if (--reports_due_ == 0) {
    reports_due_ = std::max({running_, nodes_.size() / 16, std::size_t{1}});
    options_.on_progress(combined());
  }
}

void RunMonitor::on_halt(NodeId id, const InjectedFault& halt) {
  say({Level::warning, describe(id, halt), id});
  if (halt.is_crash) {
    nodes_[id].sent_before_crash = latest_[id].sent;
    out_.remove(OutputDirectory::node_file(id, "pid"));
  }
}

void RunMonitor::on_end(NodeId id) {
  --running_;
  if (!nodes_[id].latest_is_written) {
    write_latest(id);
  }
  if (nodes_[id].has_pid_file) {
    out_.remove(OutputDirectory::node_file(id, "pid"));
  }
}

void RunMonitor::write_latest(NodeId id) {
  nodes_[id].latest_is_written = true;
  nodes_[id].next_line_at = next_metrics_after(latest_[id].seconds);
  try {
    out_.append_metrics(metrics_line(id, latest_[id]));
  } catch (const std::system_error& error) {
    options_.log.warn(fmt::format("{}; training goes on without it", error.what()));
  }
}

// A simulation's nodes can say in a moment what real ones say in hours, so this is by the wall
// clock.
void RunMonitor::say(const LogRecord& record) {
  constexpr std::size_t most_in_a_minute = 100;
  if (const auto now = std::chrono::steady_clock::now(); now >= quota_renewed_at_) {
    quota_renewed_at_ = now + std::chrono::minutes(1);
    said_ = {};
  }
  std::size_t& said = said_.at(static_cast<std::size_t>(record.level));
  if (++said <= most_in_a_minute) {
    options_.log(record);
  } else if (said == most_in_a_minute + 1) {
    options_.log({record.level, "further remarks from the nodes are left out for a minute"});
  }
}

Progress RunMonitor::combined() const {
  Progress all;
  double loss_sum = 0;
  double rows_with_loss = 0;
  for (std::size_t id = 0; id < latest_.size(); ++id) {
    const NodeProgress& node = latest_[id];
    all.seconds = std::max(all.seconds, node.seconds);
    all.fraction_spent = std::max(all.fraction_spent, node.fraction_spent);
    all.epochs += static_cast<double>(node.work.rows) / static_cast<double>(data_.rows);
    if (node.loss) {
      // A node on a stream may have no rows of the sample.
      const double rows = std::max(1.0, static_cast<double>(data_.shard_rows[id]));
      loss_sum += rows * *node.loss;
      rows_with_loss += rows;
      all.loss = loss_sum / rows_with_loss;
    }
  }
  return all;
}

}  // namespace hearsay::internal
