#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

#include "algorithms/model/model.h"
#include "algorithms/row_source.h"
#include "hearsay/node.h"
#include "runtime/api/snapshots.h"

namespace hearsay::internal {

/// Between a service's threads and its node's learner: rows go in by a queue, and models come out.
class ServicePort final : public RowSource {
 public:
  /// `blank` is the model of zeros.
  ServicePort(const LinearModel& blank, std::size_t queue_rows);

  [[nodiscard]] const Snapshots<LinearModel>& models() const { return models_; }

  /// As in Node.
  bool observe(Row row, double label, WhenFull when_full);
  void flush();
  [[nodiscard]] Statistics statistics() const;

  /// Waits until the learner has shown the model that it starts from, or this is closed.
  void await_first_model();

  /// `nudge` is called, from any thread, when rows come for a learner that found none.
  void open(std::function<void()> notify_rows);

  /// From now on every row is shed, nobody waits, and there is no nudge.
  void close();

  /// Call once the learner is gone. What it had not learned counts as shed.
  void finish(const std::optional<LinearModel>& last);

  void take(Dataset& rows) override;
  void count(const BatchStats& batch) override;
  void count_exchange() override;
  bool publish(const Matrix& parameters) override;

 private:
  void check(Row row) const;
  [[nodiscard]] double target_of(double label) const;
  [[nodiscard]] bool has_room() const;

  LinearModel prototype_;  ///< Without its parameters.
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
