#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The small types that the other headers share.
namespace hearsay {

/// Nodes are numbered from 0.
using NodeId = std::uint32_t;

/// The loss that a model is trained on. `custom` means that the job has an Objective instead.
enum class Loss { logistic, squared, absolute, hinge, distance, custom, poisson, gamma, tweedie };

/// How a job or a node ended:
/// - finished: it spent its budget;
/// - interrupted: it was asked to stop early;
/// - stalled: a synchronous algorithm could not complete another round;
/// - diverged: the model or its objective blew up;
/// - failed: any other error.
/// After the last two there is no model.
enum class Status { finished, interrupted, stalled, diverged, failed };

/// Sets one job key from outside the job file, as --set does on the command line.
struct Setting {
  std::string key;                   ///< Such as "network.nodes".
  std::string value;                 ///< A TOML value, or a string without quotes.
  std::string source = "a setting";  ///< Where the setting came from, for error messages.
};

/// How well a model finds one class. Both shares are from 0 to 1.
struct ClassScore {
  double weight = 0;                ///< The number of rows of this class, or their total weight.
  std::optional<double> precision;  ///< Of the rows predicted as the class, the share that have it.
  std::optional<double> recall;     ///< Of the rows that have the class, the share predicted as it.

  void serialize(auto& archive) { archive(weight, precision, recall); }
};

/// How well a model's predictions match the labels of some rows. Each row counts by its weight.
struct Score {
  std::size_t rows = 0;
  /// Rows whose class the model has never seen. They count as wrong in `accuracy`, and are left out
  /// of `mean_loss`.
  std::size_t rows_of_unknown_class = 0;
  double mean_loss = 0;
  std::optional<double> accuracy;  ///< From 0 to 1. Set for classification only.
  std::optional<double> rmse;      ///< Root mean squared error. Set for regression only.
  std::optional<double> mae{};     ///< Mean absolute error. Set for regression only.
  std::optional<double> r2{};      ///< The share of the labels' variance that is explained.
  /// The sum of the rows' deviances, for the Poisson, gamma and Tweedie losses.
  std::optional<double> deviance{};
  std::optional<double> auc{};        ///< The area under the ROC curve. Set for two classes only.
  std::vector<ClassScore> classes{};  ///< In the order of Model::classes().

  void serialize(auto& archive) {
    archive(rows, rows_of_unknown_class, mean_loss, accuracy, rmse, mae, r2, deviance, auc,
            classes);
  }
};

/// Records that a node's rows stopped contributing to training at some time, because the node was
/// lost or unreachable.
struct Absence {
  NodeId node = 0;
  double since = 0;  ///< In seconds from the start of training.

  void serialize(auto& archive) { archive(node, since); }
};

/// A periodic report on a running job.
struct Progress {
  double seconds = 0;         ///< Since the start of training.
  double fraction_spent = 0;  ///< The fraction of the job's budget used so far.
  double epochs = 0;          ///< Passes over the training data so far.
  /// The mean loss on recent rows, each scored before the model learned from it.
  std::optional<double> loss;
};

enum class Level : std::uint8_t { debug, info, warning, error };

/// One log message. The text has no "warning:" or "error:" prefix; `level` carries that.
struct LogRecord {
  Level level = Level::info;
  std::string text;
  std::optional<NodeId> node{};  ///< The node that the message is about, if any.
  std::string host{};            ///< The remote host that logged it. Empty for this host.
};

/// A change in a peer's state, as reported to a custom algorithm's on_peer().
enum class PeerNews : std::uint8_t {
  away,  ///< The peer is unreachable. Messages in flight are still delivered if it comes back.
  /// The peer is reachable again, or is a new neighbour that replaces a missing one in the graph.
  here,
  /// The peer restarted and lost its state. All messages in flight to or from it are lost.
  restarted,
};

}  // namespace hearsay
