#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "hearsay/job.h"

namespace hearsay {

/// Since the node started.
struct Statistics {
  std::uint64_t observed_rows = 0;  ///< That went into the queue.
  std::uint64_t learned_rows = 0;   ///< Of those, the ones that predict() has learned from.
  std::uint64_t shed_rows = 0;      ///< That found the queue full, or the node stopped.
  std::uint64_t exchanges = 0;      ///< Models heard from peers.
  std::uint64_t bytes_sent = 0;
  std::vector<NodeId> peers{};  ///< Those that can be reached.

  /// Means over the rows, each scored before it was learned from.
  double progressive_loss = 0;
  double progressive_accuracy = 0;  ///< Zero for regression.
  double recent_loss = 0;           ///< Over about the last thousand.
};

/// Every replica must have the same options, down to `hosts`.
struct NodeOptions {
  std::size_t features = 0;  ///< Rows have features from 0 to one less than this.
  Loss loss = Loss::logistic;
  std::vector<double> classes{0, 1};  ///< Every label that may come. Regression ignores it.
  double l2 = 0;                      ///< On raw weights, as in a job. A stream seldom needs any.
  double l1 = 0;

  /// For a stream that drifts: what was learned fades by a factor of e over this many rows in all.
  /// 0 forgets nothing.
  double memory_rows = 0;

  std::vector<std::string> hosts{};  ///< "host:port" for each replica. With none, it learns alone.

  NodeId id = 0;
  std::filesystem::path key_file{};  ///< Needed off loopback.
  std::size_t queue_rows = 16384;    ///< It also holds at most 256 values for each of these.
  std::filesystem::path out{};       ///< For checkpoints and the last model. By default, nowhere.
  bool resume = true;                ///< From the checkpoint there, if there is one.
  std::string metrics{};             ///< "[host:]port" to serve /metrics and /healthz on.

  /// Any other job keys, such as network.topology or faults. The fields above override them.
  std::filesystem::path job_file{};
  std::vector<Setting> settings{};

  /// These run on the node's network thread, so they should be quick. They may call anything but
  /// flush(), the destructor and an observe() that blocks. If one throws, the node fails.
  std::function<void(const Statistics&)> on_progress{};  ///< Four times a second.
  std::function<void(NodeId peer, bool is_reachable)> on_peer{};
  std::function<void(const LogRecord&)> on_log{};
};

enum class WhenFull { block, shed };

/// One replica of a model that learns from examples as they come. Any thread may call any method.
class HEARSAY_API Node {
 public:
  /// Opens its port and starts its threads; it waits for no peer. Throws InputError.
  explicit Node(NodeOptions options);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  /// Stops it.
  ~Node();

  /// From the latest snapshot of the model, also after stop(). It takes no lock and does not
  /// allocate.
  [[nodiscard]] Prediction predict(Row row) const;

  /// That snapshot.
  [[nodiscard]] Model model() const;

  /// Queues a copy of the row. Returns false if it was shed. Throws InputError for a feature that
  /// is out of range, a value that is not finite or a label that is no class.
  bool observe(Row row, double label, WhenFull when_full = WhenFull::block);

  /// Waits until predict() has learned from every row observed so far, or the node has stopped.
  void flush();

  [[nodiscard]] Statistics statistics() const;

  /// False once it has been stopped, or has failed.
  [[nodiscard]] bool is_running() const;

  /// Sheds what is queued, tells its peers, and waits for its threads to end. It may be called
  /// again. From a callback it only asks, and the summary says no more than that.
  NodeSummary stop();

 private:
  class Service;
  std::unique_ptr<Service> service_;
};

}  // namespace hearsay
