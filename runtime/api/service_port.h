#pragma once

#include <array>
#include <condition_variable>
#include <functional>
#include <mutex>

#include "algorithms/model/model.h"
#include "algorithms/row_source.h"
#include "data/row_values.h"
#include "hearsay/node.h"
#include "runtime/api/snapshots.h"

namespace hearsay::internal {

/// Connects an application's threads to a node's learner. Rows go in through a bounded queue, and
/// model snapshots come out.
class ServicePort final : public RowSource {
 public:
  /// `blank` is the all-zero model.
  ServicePort(const LinearModel& blank, std::size_t queue_rows);

  [[nodiscard]] const Snapshots<LinearModel>& models() const { return models_; }

  /// These four implement the methods of Node that have the same names.
  bool observe(const Row& row, double label, WhenFull when_full, double weight = 1);
  void flush();
  void checkpoint();
  [[nodiscard]] Statistics statistics() const;

  /// Like observe(), but a row with no label is only scored. It may reorder `values`.
  bool enqueue(RowValues& values, std::optional<double> label, double weight, WhenFull when_full);

  /// `listener` is called on the learner's thread with each queued row's scores, in order. They are
  /// empty for a row that a crash or a stop lost. Set it before the first row.
  void listen(std::function<void(std::span<const double>)> listener) {
    listener_ = std::move(listener);
  }

  /// Waits until the learner has published its initial model, or the port is closed.
  void await_first_model();

  /// `notify_rows` is called, from any thread, when a row arrives after the learner found the queue
  /// empty.
  void open(std::function<void()> notify_rows);

  /// Wakes every waiting caller. From now on every row is dropped, and `notify_rows` is not called.
  void close();

  /// Publishes the final model. Call it after the learner has ended. Rows that were never learned
  /// are counted as shed.
  void finish(const std::optional<LinearModel>& last);

  void take(Dataset& rows) override;
  void on_scored(std::span<const double> scores) override;
  void count(const BatchStats& batch) override;
  void count_exchange() override;
  bool publish(RawModel raw) override;
  [[nodiscard]] bool wants_checkpoint() const override;
  void on_saved() override;
  void on_stored(const std::optional<std::string>& error) override;

 private:
  [[nodiscard]] double target_of(double label) const;
  [[nodiscard]] bool has_room() const;

  LinearModel prototype_;  ///< The model's loss and classes, with no parameters.
  std::size_t width_;
  std::size_t queue_rows_;
  Snapshots<LinearModel> models_;
  std::function<void(std::span<const double>)> listener_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::function<void()> notify_rows_;
  bool is_closed_ = false;
  bool is_learner_waiting_ = false;  ///< The learner has found the queue empty.
  bool has_model_ = false;
  Dataset queue_;
  // Rows that have reached each stage, with or without a label.
  std::uint64_t queued_rows_ = 0;
  std::uint64_t taken_rows_ = 0;
  std::uint64_t scored_rows_ = 0;  ///< Only the learner uses it.
  std::uint64_t counted_rows_ = 0;
  std::uint64_t published_rows_ = 0;

  BatchStats total_;
  std::array<BatchStats, 10> recent_;  ///< Blocks of about 100 rows, the newest first.
  Statistics statistics_;

  // Calls of checkpoint() that have reached each stage.
  std::uint64_t wanted_checkpoints_ = 0;
  std::uint64_t saved_checkpoints_ = 0;
  std::uint64_t stored_checkpoints_ = 0;
  std::optional<std::string> store_error_;
};

}  // namespace hearsay::internal
