#include "runtime/cluster/run.h"

#include "net/codec.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/formats/model_file.h"
#include "runtime/output/csv_text.h"
#include "runtime/output/summary_json.h"
#include "runtime/report/report_file.h"
#include "runtime/report/report_page.h"

namespace hearsay::internal {
namespace {

/// After a converged job, it holds for every node.
bool has_same_file(const LinearModel& model, const LinearModel& other) {
  const auto are_equal = [](const auto& left, const auto& right) {
    return left.rows() == right.rows() && left.cols() == right.cols() && (left == right).all();
  };
  return are_equal(model.parameters, other.parameters) && are_equal(model.precise, other.precise) &&
         net::encode(model.details) == net::encode(other.details);
}

/// A job that has no model leaves an earlier job's models alone.
void write_models(const RunResult& result, const OutputDirectory& out) {
  if (!result.model) {
    return;
  }
  out.write("model.json", to_json(*result.model));
  // A simulation may have thousands of nodes, and can be run again.
  const Durability durability = result.simulation ? Durability::process : Durability::machine;
  std::vector<NodeId> written;
  for (NodeId id = 0; id < result.nodes.size(); ++id) {
    if (const auto& model = result.nodes[id].model) {
      const auto name = OutputDirectory::node_file(id, "model.json");
      if (!has_same_file(*model, *result.model) || !out.link("model.json", name)) {
        out.write(name, to_json(*model), durability);
      }
      written.push_back(id);
    }
  }
  out.remove_node_files("model.json", written);
}

/// summary.json comes last, so that its presence means that the other files are complete.
void write_results(const RunResult& result, const JobConfig& job, const JobData& data,
                   const OutputDirectory& out) {
  if (!out.is_somewhere()) {
    return;
  }
  write_models(result, out);
  if (result.model) {
    write_predictions(*result.model, data.test, out);
  }
  const std::string report = report_json(result, job, data);
  out.write("report.json", report);
  out.write("report.html", report_page({{"", report}}));
  out.write("summary.json", summary_json(result, job));
}

}  // namespace

RunResult run_job(const JobConfig& job, Backend& backend, OutputDirectory& out,
                  const RunContext& context) {
  RunMonitor monitor(backend, out, context,
                     History(job.report.points, backend.max_snapshot_weights()));
  backend.run(monitor, out);
  RunResult result =
      summarise(job, backend.data(), monitor.take_outcomes(), monitor.latest(),
                monitor.take_history(), std::bind_front(&Backend::evaluate, &backend));
  for (NodeId id = 0; id < result.nodes.size(); ++id) {
    result.nodes[id].crashes = monitor.crashes_of(id);
  }
  out.remove("trace.txt");  // An earlier run's would pass for this one's.
  backend.finish(result, out);
  write_results(result, job, backend.data(), out);
  backend.shut_down();
  return result;
}

}  // namespace hearsay::internal
