#include "runtime/node/node_files.h"

#include <fmt/format.h>

#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/formats/model_file.h"
#include "runtime/output/csv_text.h"
#include "runtime/output/summary_json.h"

namespace hearsay::internal {

NodeFiles::NodeFiles(const std::filesystem::path& out, NodeId id, bool resumes)
    : id_(id), directory_({out.empty() ? out : out / OutputDirectory::node_file(id, ""), resumes}) {
  if (!resumes) {
    for (const std::string& name : CheckpointStore::file_names()) {
      directory_.remove(name);
    }
  }
  directory_.write("pid", fmt::format("{}\n", getpid()), Durability::process);
}

void NodeFiles::write(const NodeProgress& progress) {
  latest_ = progress;
  if (progress.seconds >= next_line_at_) {
    next_line_at_ = next_metrics_after(progress.seconds);
    directory_.append_metrics(metrics_line(id_, progress));
  }
}

void NodeFiles::write(const NodeOutcome& outcome, const std::optional<Dataset>& test_rows,
                      const std::optional<Scores>& test,
                      const std::vector<std::size_t>& shard_rows) {
  if (outcome.model && directory_.is_somewhere()) {
    directory_.write("model.json", to_json(*outcome.model));
    write_predictions(*outcome.model, test_rows, directory_);
  }
  if (outcome.measurement && !outcome.measurement->converged() && directory_.is_somewhere()) {
    directory_.write("job-model.json", to_json(outcome.measured_model()));
  } else if (outcome.model) {
    directory_.remove("job-model.json");
  }
  directory_.write("summary.json", node_summary_json(id_, outcome, latest_, test, shard_rows));
  directory_.remove("pid");
}

}  // namespace hearsay::internal
