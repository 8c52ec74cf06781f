#include "runtime/cluster/run_monitor.h"

#include <algorithm>

#include <fmt/format.h>

#include "runtime/output/summary_json.h"

namespace hearsay::internal {

RunMonitor::RunMonitor(const Backend& backend, OutputDirectory& out, const RunContext& context,
                       History history)
    : backend_(backend),
      out_(out),
      context_(context),
      nodes_(backend.data().shard_rows.size()),
      latest_(nodes_.size()),
      outcomes_(nodes_.size()),
      history_(std::move(history)),
      running_(nodes_.size()),
      reports_due_(running_) {}

void RunMonitor::on_process_started(NodeId id, int pid) {
  out_.write(OutputDirectory::node_file(id, "pid"), fmt::format("{}\n", pid), Durability::process);
  nodes_[id].has_pid_file = true;
}

void RunMonitor::on_report(NodeId id, NodeReport report) {
  if (!nodes_[id].has_ended) {
    std::visit([this, id](auto& content) { this->handle(id, std::move(content)); }, report);
  }
}

void RunMonitor::lose(NodeRange nodes, const std::string& cause) {
  for (NodeId id = nodes.first; id < nodes.end; ++id) {
    on_report(id, NodeOutcome{StopReason::failed, cause});
  }
}

void RunMonitor::handle(NodeId id, const NodeProgress& progress) {
  latest_[id] = progress;
  latest_[id].sent.messages += nodes_[id].sent_before_crash.messages;
  latest_[id].sent.bytes += nodes_[id].sent_before_crash.bytes;
  nodes_[id].latest_is_written = false;
  if (progress.seconds >= nodes_[id].next_line_at) {
    write_latest(id);
  }
  // About once for each round of reports, so that all the figures are equally recent.
  if (--reports_due_ == 0) {
    reports_due_ = std::max({running_, nodes_.size() / 16, std::size_t{1}});
    context_.on_progress(combined());
  }
}

void RunMonitor::handle(NodeId id, const NodeLog& message) {
  log(message.level, fmt::format("node {} {}", id, message.text), id);
}

void RunMonitor::handle(NodeId id, const InjectedFault& fault) {
  log(Level::warning, describe(id, fault), id);
  if (fault.is_crash) {
    nodes_[id].crashes.push_back(fault.at);
    nodes_[id].sent_before_crash = latest_[id].sent;
    out_.remove(OutputDirectory::node_file(id, "pid"));
  }
}

void RunMonitor::handle(NodeId id, NodeOutcome outcome) {
  if (outcome.is_lost()) {
    handle(id, NodeLog{"was lost: " + why_lost(outcome)});
  }
  outcomes_[id] = std::move(outcome);
  nodes_[id].has_ended = true;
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
    context_.log.warn(fmt::format("{}; training goes on without it", error.what()));
  }
}

// The limit is by the wall clock, because a simulation can log hours' worth of messages in a
// moment.
void RunMonitor::log(Level level, std::string text, NodeId id) {
  constexpr std::size_t max_per_minute = 100;
  if (const auto now = std::chrono::steady_clock::now(); now >= quota_renewed_at_) {
    quota_renewed_at_ = now + std::chrono::minutes(1);
    logged_ = {};
  }
  std::size_t& count = logged_.at(static_cast<std::size_t>(level));
  if (++count <= max_per_minute) {
    context_.log({level, std::move(text), id, backend_.host_of(id)});
  } else if (count == max_per_minute + 1) {
    context_.log(
        {level, "the nodes are logging too much, so further messages are left out for a minute"});
  }
}

Progress RunMonitor::combined() const {
  const JobData& data = backend_.data();
  Progress all;
  double loss_sum = 0;
  double rows_with_loss = 0;
  for (std::size_t id = 0; id < latest_.size(); ++id) {
    const NodeProgress& node = latest_[id];
    all.seconds = std::max(all.seconds, node.seconds);
    all.fraction_spent = std::max(all.fraction_spent, node.fraction_spent);
    all.epochs += static_cast<double>(node.work.rows) / static_cast<double>(data.rows);
    if (node.loss) {
      // A node on a stream may have no rows of the sample.
      const double rows = std::max(1.0, static_cast<double>(data.shard_rows[id]));
      loss_sum += rows * *node.loss;
      rows_with_loss += rows;
      all.loss = loss_sum / rows_with_loss;
    }
  }
  return all;
}

}  // namespace hearsay::internal
