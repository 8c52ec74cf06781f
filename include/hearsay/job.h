#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "hearsay/algorithm.h"
#include "hearsay/model.h"

namespace hearsay {

/// What to learn, from what, and on how many nodes. The keys are those of a job file.
struct Job {
  std::filesystem::path file{};     ///< May be empty.
  std::vector<Setting> settings{};  ///< Applied after the file, in order.

  std::vector<Example> examples{};       ///< In place of data.train.
  std::optional<Objective> objective{};  ///< In place of any data, and of model.loss.
  std::optional<Algorithm> algorithm{};  ///< In place of algorithm.name.
};

/// The callbacks run on the calling thread. What they throw ends the run, and comes out of it.
struct RunOptions {
  std::filesystem::path out{};  ///< Where the outputs and checkpoints go. By default, nowhere.
  bool resume = false;          ///< From the checkpoints there.
  bool out_may_vary = false;    ///< If another job is using it, take `out`-2, `out`-3 and so on.

  std::stop_token stop{};  ///< Ends the whole job early, with a model.

  std::function<void()>
      on_start{};  ///< Once the input is read and checked. `stop` waits until then.
  std::function<void(const Progress&)> on_progress{};
  std::function<void(const LogRecord&)> on_log{};

  /// For train(): the hearsay program, to give each node a process. Otherwise they are threads.
  std::filesystem::path program{};

  /// For run_nodes(): these nodes checkpoint and leave, and the others go on.
  std::stop_token leave{};
  std::string metrics{};  ///< For run_nodes(): "[host:]port" to serve /metrics and /healthz on.
};

struct NodeSummary {
  NodeId id = 0;
  Status status = Status::finished;
  std::string cause{};    ///< Why it stalled, diverged or failed.
  bool has_left = false;  ///< It was told to leave a job that went on.
  std::optional<Model> model{};
  std::uint64_t rows_seen = 0;
  std::vector<Absence> missing_neighbours{};
};

struct Summary {
  Status status = Status::finished;
  std::string cause{};           ///< Why it stalled, diverged or failed.
  std::optional<Model> model{};  ///< The mean of the nodes'. None if it diverged or failed.
  double objective = 0;
  std::optional<Score> test{};
  double disagreement =
      0;  ///< How far the furthest node's scores are from the model's, relatively.
  std::uint64_t rows_seen = 0;
  double train_seconds = 0;  ///< Virtual, in a simulation.
  std::vector<NodeSummary> nodes{};
  std::vector<NodeId> lost_nodes{};

  std::string report{};               ///< A few lines for a person.
  std::vector<std::string> doubts{};  ///< Reasons not to trust the model.
  std::string json{};                 ///< The text of summary.json, which has more.
};

// These three throw InputError before any node starts, and std::system_error if an output cannot be
// written. All else, such as an exception from an Objective or an Algorithm, is in what they
// return.

/// Runs every node on this machine, linked over loopback TCP.
HEARSAY_API Summary train(const Job& job, const RunOptions& options = {});

/// Runs every node on the calling thread, in virtual time. The same job gives the same result.
HEARSAY_API Summary simulate(const Job& job, const RunOptions& options = {});

/// Runs the nodes from `first` to `last` of a job whose network.hosts lists every address.
HEARSAY_API std::vector<NodeSummary> run_nodes(const Job& job, NodeId first, NodeId last,
                                               const RunOptions& options = {});

}  // namespace hearsay
