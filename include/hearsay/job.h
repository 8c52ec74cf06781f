#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "hearsay/algorithm.h"
#include "hearsay/model.h"

namespace hearsay {

/// What to learn, from what data, and on how many nodes. The keys are those of a job file.
struct Job {
  std::filesystem::path file{};     ///< A job file; may be empty.
  std::vector<Setting> settings{};  ///< Applied after the file, in order.

  std::vector<Example> examples{};       ///< Used in place of data.train.
  std::optional<Objective> objective{};  ///< Used in place of any data, and of model.loss.
  std::optional<Algorithm> algorithm{};  ///< Used in place of algorithm.name.

  /// Each example's weight, which must be above 0, and its offset. Either list may be empty.
  std::vector<double> weights{};
  std::vector<double> offsets{};

  /// Used in place of data.train and `examples`. Under run_node() and run_nodes(), these rows are
  /// the calling process's own, and each other process gives its own.
  std::optional<DataView> data{};
};

/// How to run a job. The callbacks run on the calling thread. If one throws, the run ends and the
/// exception reaches the caller.
struct RunOptions {
  std::filesystem::path out{};  ///< The directory for outputs and checkpoints. By default, none.
  bool resume = false;          ///< Continue from the checkpoints in `out`.
  bool out_may_vary = false;    ///< If another job is using `out`, use `out`-2, `out`-3 and so on.

  std::stop_token stop{};  ///< Ends the whole job early, with a model.

  /// Called once the input has been read and checked. `stop` has no effect until then, except in
  /// launch().
  std::function<void()> on_start{};
  std::function<void(const Progress&)> on_progress{};
  std::function<void(const LogRecord&)> on_log{};

  /// The hearsay program, or one that calls run_if_worker(). If it is set, train() gives each node
  /// a process instead of threads. For launch() it is a path on the hosts, and by default `hearsay`
  /// on their PATH.
  std::filesystem::path program{};

  /// For run_nodes(): makes these nodes write a checkpoint and leave, while the others go on.
  std::stop_token leave{};
  /// For run_nodes() and launch(): the "[host:]port" on which to serve /metrics and /healthz.
  std::string metrics{};

  /// For launch(): where the job file's directory is on the hosts. By default, at the same path.
  std::filesystem::path remote_directory{};
  /// For launch(): an ssh configuration file to use in place of the user's own.
  std::filesystem::path ssh_config{};

  /// For simulate(): writes trace.txt in `out`, and draws a sequence diagram in the report.
  bool trace = false;

  /// Puts the report in the Summary, whether or not there is an `out` to write it to.
  bool returns_report = false;
};

struct NodeSummary {
  NodeId id = 0;
  Status status = Status::finished;
  std::string cause{};    ///< Why it stalled, diverged or failed.
  bool has_left = false;  ///< It was told to leave a job that went on.
  std::optional<Model> model{};
  std::uint64_t rows_seen = 0;
  std::vector<Absence> missing_neighbours{};

  // The job's outcome, as this node received it. See Summary. It is the same on every node that
  // ended in one group, and is left unset if the job could not be measured.
  bool converged = false;
  std::optional<double> gap_bound{};
  std::optional<double> gap_estimate{};
  std::optional<double> objective{};
  std::uint64_t objective_rows = 0;
  std::vector<NodeId> lost_nodes{};
  std::vector<Absence> missing_data{};
  bool missed_tolerance = false;

  // Only run_nodes() and Node set these.
  std::optional<Model> job_model{};   ///< The model that was measured. If it converged, `model`.
  std::string report{};               ///< A few lines for a person.
  std::vector<std::string> doubts{};  ///< Reasons not to trust the job's model.
  std::optional<Score> holdout{};     ///< The job's model on all the nodes' held-out rows.
  /// In a batch job that nodes may join, the nodes that took part, including the lost ones.
  std::vector<NodeId> members{};

  std::map<std::string, double> metrics{};  ///< The algorithm's own, from its stats(). Always set.
};

struct Summary {
  Status status = Status::finished;
  std::string cause{};           ///< Why it stalled, diverged or failed.
  std::optional<Model> model{};  ///< The job's model, unless it diverged or failed.
  double objective = 0;
  std::optional<Score> test{};  ///< On data.test, or else on the rows of data.holdout.
  /// The largest relative distance between a node's scores and those of `model`.
  double disagreement = 0;
  std::uint64_t rows_seen = 0;
  double train_seconds = 0;  ///< Virtual, in a simulation.
  std::vector<NodeSummary> nodes{};
  std::vector<NodeId> lost_nodes{};

  std::string report{};               ///< A few lines for a person.
  std::vector<std::string> doubts{};  ///< Reasons not to trust the model.
  std::string json{};                 ///< The text of summary.json, which has more.

  /// Whether `gap_bound`, or failing that a trustworthy estimate, is within the tolerance.
  bool converged = false;
  /// A proved upper bound on the relative gap (f - f*) / (f0 - f*). Here f is `objective`, f* is
  /// its optimum, and f0 is its optimum over the models that have only an intercept.
  std::optional<double> gap_bound{};
  std::optional<double> gap_estimate{};  ///< The same gap, estimated from curvature.
  std::uint64_t objective_rows = 0;      ///< The rows that the objective and the gaps cover.
  std::vector<Absence> missing_data{};   ///< The nodes whose rows the model lacks.
  bool missed_tolerance = false;         ///< The job set stop.tolerance, and has not converged.
  std::optional<Score> baseline{};       ///< What the intercept alone scores on the rows of `test`.

  /// The texts of report.json and report.html, if RunOptions::returns_report is set.
  std::string report_json{};
  std::string report_html{};
};

// These functions throw InputError before any node starts, and std::system_error if an output
// cannot be written. Every other failure, such as an exception from an Objective or an Algorithm,
// is described in what they return.

/// Lets train() and launch() start this program to run its own `algorithms`. Call it first in
/// main(), before any thread starts. If they did start this process, it runs their nodes and then
/// ends the process. Otherwise it returns at once.
HEARSAY_API void run_if_worker(int argc, const char* const* argv,
                               const std::vector<Algorithm>& algorithms);

/// Runs every node on this machine, linked over loopback TCP.
HEARSAY_API Summary train(const Job& job, const RunOptions& options = {});

/// Runs every node on the calling thread, in virtual time. The same job gives the same result.
HEARSAY_API Summary simulate(const Job& job, const RunOptions& options = {});

/// Starts the hearsay program over ssh on each host of network.hosts, and gathers the results.
/// data.train is read on the hosts. The job cannot have its own examples or objective.
/// Also throws std::runtime_error if a host cannot be started, or `stop` comes before all are
/// ready.
HEARSAY_API Summary launch(const Job& job, const RunOptions& options = {});

/// Runs the nodes from `first` to `last` of a job whose network.hosts lists every address. A
/// job with network.listen or network.join instead takes one id, and runs as with run_node().
HEARSAY_API std::vector<NodeSummary> run_nodes(const Job& job, NodeId first, NodeId last,
                                               const RunOptions& options = {});

/// Runs one node that founds a cluster at network.listen, or joins one through network.join. The
/// job's rows are all this node's own. Its id is drawn at random; run_nodes() takes a given one.
HEARSAY_API NodeSummary run_node(const Job& job, const RunOptions& options = {});

/// Makes every running Node, and every call of run_node() or run_nodes(), read its key file again
/// within a tenth of a second. It returns at once, and is safe to call from a signal handler.
HEARSAY_API void reload_keys() noexcept;

}  // namespace hearsay
