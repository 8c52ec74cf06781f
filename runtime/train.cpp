#include "runtime/train.h"

#include <algorithm>

#include <fmt/format.h>

#include "runtime/launch/local_cluster.h"
#include "runtime/output/model_file.h"
#include "runtime/output/records.h"
#include "runtime/output/report_page.h"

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

Summary train(const Job& job, const JobData& data, OutputDirectory& out,
              const TrainOptions& options) {
  std::vector<NodeProgress> latest(job.network.nodes);
  std::vector<LossCurve> curves(job.network.nodes);
  NodeId running = job.network.nodes;
  NodeId reports = 0;
  ClusterEvents events;
  events.started = [&](NodeId id, int pid) {
    out.write(OutputDirectory::node_file(id, "pid"), fmt::format("{}\n", pid));
  };
  events.progress = [&](NodeId id, const NodeProgress& progress) {
    latest[id] = progress;
    curves[id].add(progress);
    try {
      out.append_metrics(metrics_line(id, progress));
    } catch (const std::system_error& error) {
      options.on_warning(fmt::format("{}; training goes on without it", error.what()));
    }
    // About once for each round of reports, so that the figures are all of one age.
    if (++reports >= running) {
      reports = 0;
      options.on_progress(combine(latest, data));
    }
  };
  events.warning = [&](NodeId id, const std::string& text) {
    options.on_warning(fmt::format("node {} {}", id, text));
  };
  events.ended = [&](NodeId id) {
    --running;
    out.remove(OutputDirectory::node_file(id, "pid"));
  };

  Summary summary =
      summarise(job, data, run_local_cluster(job, data.shards, events, options.interrupt), latest);
  write_models(summary, data.first_index, out);
  out.write("report.html", report_page(summary, job, curves));
  out.write("summary.json", summary_json(summary, job));
  return summary;
}

}  // namespace hearsay
