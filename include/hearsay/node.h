#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hearsay/job.h"

namespace hearsay {

/// A Node's counters and running means, since it started.
struct Statistics {
  std::uint64_t observed_rows = 0;  ///< Rows that observe() added to the queue.
  std::uint64_t learned_rows = 0;   ///< Observed rows that the model behind predict() includes.
  /// Rows dropped because the queue was full or the node had stopped.
  std::uint64_t shed_rows = 0;
  std::uint64_t exchanges = 0;  ///< Models received from peers.
  std::uint64_t bytes_sent = 0;
  std::vector<NodeId> peers{};  ///< The peers that are reachable now.

  /// The weighted mean loss over all rows, each scored before the model learned from it.
  double progressive_loss = 0;
  /// The accuracy, measured in the same way. Zero for regression.
  double progressive_accuracy = 0;
  double recent_loss = 0;  ///< Like `progressive_loss`, over about the last 1,000 rows.

  /// In a cluster that replicas may join, the live members, including this one. Otherwise 0.
  std::size_t members = 0;
  bool has_resumed = false;  ///< The node started from a checkpoint.
};

/// Configures a Node. The features, the loss, the classes and `hosts` must be the same on every
/// replica.
struct NodeOptions {
  std::size_t features = 0;  ///< The number of features. Their indices are 0 to `features` - 1.
  Loss loss = Loss::logistic;
  std::vector<double> classes{0, 1};  ///< Every label that may occur. Ignored for regression.
  /// The L2 and L1 penalties on the raw weights, like model.l2 and model.l1 in a job. Learning from
  /// a stream seldom needs either.
  double l2 = 0;
  double l1 = 0;

  /// Makes the model follow a stream that drifts: what it has learned decays by a factor of e for
  /// every `memory_rows` rows, counted over all replicas. With 0, nothing is forgotten.
  double memory_rows = 0;

  /// The "host:port" address of every replica, indexed by id, for a cluster of fixed size. With
  /// no `hosts`, `listen` or `join`, the node learns alone.
  std::vector<std::string> hosts{};

  NodeId id = 0;  ///< This replica's index in `hosts`. With `listen` or `join`, 0 draws an id.
  /// The cluster key. Required unless all hosts are on loopback.
  std::filesystem::path key_file{};
  /// The capacity of the queue behind observe(), in rows. The queue is also full when it holds 256
  /// times this many feature values.
  std::size_t queue_rows = 16384;
  /// The directory for checkpoints and the final model. If empty, nothing is written.
  std::filesystem::path out{};
  bool resume = true;  ///< Whether to start from the checkpoint in `out`, if there is one.
  /// The "[host:]port" on which to serve /metrics and /healthz. If empty, they are not served.
  std::string metrics{};

  /// A job file and settings for any other job keys, such as network.topology or faults. The fields
  /// above override them.
  std::filesystem::path job_file{};
  std::vector<Setting> settings{};

  /// The callbacks run on the node's network thread, so they should return quickly. They may call
  /// any method of the Node except flush(), checkpoint(), the destructor, and an observe() that can
  /// block. If a callback throws, the node fails.
  std::function<void(const Statistics&)> on_progress{};  ///< Called four times a second.
  std::function<void(NodeId peer, bool is_reachable)> on_peer{};
  std::function<void(const LogRecord&)> on_log{};

  /// In place of `hosts`, either of these makes a cluster that replicas may join and leave.
  /// The "host:port" to listen on. Port 0 is any free one, and that is the default.
  std::string listen{};
  /// The "host:port" of one or more members. A name may resolve to many.
  std::vector<std::string> join{};

  /// In place of `features`: rows are records of Fields, hashed to this many features.
  std::size_t hashed_features = 0;
  /// A model to start from. It gives the features, the loss and the classes, and an option that
  /// conflicts with it is refused. A checkpoint takes precedence, and so does a cluster that has
  /// learned from more rows.
  std::optional<Model> initial{};
};

/// What Node::observe() does when the queue is full: wait for room, or drop the row.
enum class WhenFull { block, shed };

/// One replica of a model that serves predictions while it learns from a stream of examples, and
/// averages its model with its peers'. Every method is thread-safe.
///
/// A child that fork() makes has none of the node's threads. There the model can still be read, but
/// observe(), flush(), checkpoint() and statistics() throw InputError.
class HEARSAY_API Node {
 public:
  /// Opens the node's port and starts its threads, without waiting for any peer. With `join`,
  /// however, it waits up to network.timeout_seconds for the cluster's model. Throws InputError.
  explicit Node(NodeOptions options);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  /// Calls stop().
  ~Node();

  /// Predicts one row as Model::predict() does, from the latest snapshot of the model and without
  /// locking. It still works after stop().
  [[nodiscard]] Prediction predict(Row row) const;

  /// Predicts each row of a range of rows, or of an Eigen matrix, from one snapshot.
  template <class Rows>
  [[nodiscard]] std::vector<Prediction> predict_all(const Rows& rows) const {
    return model().predict_all(rows);
  }

  /// Returns the snapshot that predict() uses now.
  [[nodiscard]] Model model() const;

  /// Queues a copy of the row for learning. Returns false if the row was dropped. Throws InputError
  /// if a feature index is out of range, a value is not finite, or the label is not one of the
  /// classes. The values of a repeated index are added up, as they are by predict().
  bool observe(Row row, double label, WhenFull when_full = WhenFull::block);

  /// The same, for a row that counts `weight` times. The weight is from 0 to 1e9.
  bool observe_weighted(const Row& row, double label, double weight,
                        WhenFull when_full = WhenFull::block);

  /// Waits until predict() reflects every row observed so far, or until the node stops.
  void flush();

  /// Waits until a checkpoint with every row observed so far is on disk. Throws InputError if the
  /// node writes no checkpoints, and std::runtime_error if this one could not be written.
  void checkpoint();

  [[nodiscard]] Statistics statistics() const;

  [[nodiscard]] NodeId id() const;

  /// The "host:port" on which a node with `listen` or `join` listens. Otherwise empty.
  [[nodiscard]] std::string address() const;

  /// False once the node has been stopped or has failed.
  [[nodiscard]] bool is_running() const;

  /// Drops the queued rows, tells the peers that this node is leaving, and waits for its threads to
  /// end. It is safe to call more than once. Called from a callback, it only requests the stop and
  /// does not wait, so the summary that it returns holds no results.
  NodeSummary stop();

 private:
  class Service;
  std::unique_ptr<Service> service_;
};

}  // namespace hearsay
