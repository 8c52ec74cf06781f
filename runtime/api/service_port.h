#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

#include "algorithms/model/model.h"
#include "algorithms/row_source.h"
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

  /// These three implement the methods of Node that have the same names.
  bool observe(Row row, double label, WhenFull when_full);
  void flush();
  [[nodiscard]] Statistics statistics() const;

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
  void count(const BatchStats& batch) override;
  void count_exchange() override;
  bool publish(const Matrix& parameters) override;

 private:
  void check(Row row) const;
  [[nodiscard]] double target_of(double label) const;
  [[nodiscard]] bool has_room() const;

  LinearModel prototype_;  ///< The model's loss and classes, with no parameters.
  std::size_t width_;
  std::size_t queue_rows_;
  Snapshots<LinearModel> models_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::function<void()> notify_rows_;
  bool is_closed_ = false;
  bool is_learner_waiting_ = false;  ///< The learner has found the queue empty.
  bool has_model_ = false;
  Dataset queue_;
  std::uint64_t taken_rows_ = 0;
  std::uint64_t counted_rows_ = 0;
  BatchStats total_;
  Statistics statistics_;
};

}  // namespace hearsay::internal
