#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "algorithms/model/matrix.h"
#include "data/dataset.h"

namespace hearsay::internal {

/// Rows that were scored, and then learned from. The sums count each row by its weight.
struct BatchStats {
  std::uint64_t rows = 0;  ///< Including those with no label.
  double weight = 0;
  double correct = 0;
  double loss_sum = 0;
  std::uint64_t unlabelled = 0;

  BatchStats& operator+=(const BatchStats& other) {
    rows += other.rows;
    weight += other.weight;
    correct += other.correct;
    loss_sum += other.loss_sum;
    unlabelled += other.unlabelled;
    return *this;
  }
};

/// A model over raw feature values.
struct RawModel {
  Matrix parameters;
  Doubles precise{};  ///< Empty unless large offsets would cancel in 32 bits.
};

/// Supplies an online node with rows, and receives its model and statistics. No call blocks.
class RowSource {
 public:
  RowSource() = default;
  RowSource(const RowSource&) = delete;
  RowSource& operator=(const RowSource&) = delete;
  virtual ~RowSource() = default;

  /// Replaces `rows` with all the rows that have arrived since the last call. They are sparse, and
  /// a class label is the class's index. A row whose label is NaN is only scored. If there are
  /// none, the node is notified when some arrive.
  virtual void take(Dataset& rows) = 0;

  /// Called for each row in turn, with its scores from before it is learned from.
  virtual void on_scored(std::span<const double> /*scores*/) {}

  virtual void count(const BatchStats& batch_stats) = 0;
  virtual void count_exchange() = 0;

  /// Publishes a model that has learned from every row counted so far. Returns false if it cannot
  /// be published yet.
  virtual bool publish(RawModel model) = 0;

  /// Asked whenever the node is notified. Each checkpoint, wanted or not, is followed by a call
  /// when the state is copied, and another when it has been written.
  [[nodiscard]] virtual bool wants_checkpoint() const { return false; }
  virtual void on_saved() {}
  virtual void on_stored(const std::optional<std::string>& /*error*/) {}
};

}  // namespace hearsay::internal
