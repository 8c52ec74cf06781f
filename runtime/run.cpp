#include "runtime/run.h"

#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include "runtime/launch/local_cluster.h"
#include "runtime/output/model_file.h"
#include "runtime/output/records.h"
#include "runtime/output/report_page.h"
#include "runtime/simulation/simulated_cluster.h"

namespace hearsay {
namespace {

Progress combine(const std::vector<NodeProgress>& nodes, const JobData& data) {
  Progress all;
  double loss_sum = 0;
  double rows_with_loss = 0;
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const NodeProgress& node = nodes[id];
    all.seconds = std::max(all.seconds, node.seconds);
    all.fraction_spent = std::max(all.fraction_spent, node.fraction_spent);
    all.epochs += static_cast<double>(node.work.rows) / static_cast<double>(data.rows);
    if (node.loss) {
      const auto rows = static_cast<double>(data.shards[id].size());
      loss_sum += rows * *node.loss;
      rows_with_loss += rows;
      all.loss = loss_sum / rows_with_loss;
    }
  }
  return all;
}

/// A job that has no model leaves an earlier job's models alone.
void write_models(const Summary& summary, FeatureIndex first_index, const OutputDirectory& out) {
  if (!summary.model) {
    return;
  }
  out.write("model.json", to_json(*summary.model, first_index));
  std::vector<NodeId> written;
  for (NodeId id = 0; id < summary.nodes.size(); ++id) {
    if (const auto& model = summary.nodes[id].model) {
      out.write(OutputDirectory::node_file(id, "model.json"), to_json(*model, first_index));
      written.push_back(id);
    }
  }
  out.remove_node_files("model.json", written);
}

}  // namespace

JobData prepare(Host host, const Job& job) {
  if (host == Host::processes) {
    check_fits_machine(job);
  }
  JobData data = load_job_data(job);
  if (host == Host::simulator) {
    check_fits_simulator(data);
  }
  return data;
}

Summary run_job(Host host, const Job& job, const JobData& data, OutputDirectory& out,
                const RunOptions& options) {
  std::vector<NodeProgress> latest(job.network.nodes);
  std::vector<LossCurve> curves(std::min(job.network.nodes, most_nodes_in_report));
  NodeId running = job.network.nodes;
  NodeId reports_due = running;
  ClusterEvents events;
  events.started = [&](NodeId id, int pid) {
    out.write(OutputDirectory::node_file(id, "pid"), fmt::format("{}\n", pid));
  };
  events.progress = [&](NodeId id, const NodeProgress& progress) {
    latest[id] = progress;
    if (id < curves.size()) {
      curves[id].add(progress);
    }
    try {
      out.append_metrics(metrics_line(id, progress));
    } catch (const std::system_error& error) {
      options.on_warning(fmt::format("{}; training goes on without it", error.what()));
    }
    // About once for each round of reports, so that the figures are all of one age.
    if (--reports_due == 0) {
      reports_due = std::max({running, job.network.nodes / 16, 1U});
      options.on_progress(combine(latest, data));
    }
  };
  events.warning = [&](NodeId id, const std::string& text) {
    options.on_warning(fmt::format("node {} {}", id, text));
  };
  events.ended = [&](NodeId id) {
    --running;
    if (host == Host::processes) {
      out.remove(OutputDirectory::node_file(id, "pid"));
    }
  };

  Summary summary;
  if (host == Host::processes) {
    auto outcomes = run_local_cluster(job, data.shards, events, options.interrupt);
    summary = summarise(job, data, std::move(outcomes), latest);
  } else {
    const auto start = std::chrono::steady_clock::now();
    SimulatedRun run = run_simulated_cluster(job, data, events, options.interrupt);
    const Time wall_time = std::chrono::steady_clock::now() - start;
    summary = summarise(job, data, std::move(run.outcomes), latest);
    summary.simulation = {run.trace_hash, wall_time.count()};
  }
  write_models(summary, data.first_index, out);
  out.write("report.html", report_page(summary, job, curves));
  out.write("summary.json", summary_json(summary, job));
  return summary;
}

}  // namespace hearsay
