#pragma once

#include <span>
#include <vector>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/row_block.h"
#include "algorithms/finish/sums.h"
#include "algorithms/model/shard.h"
#include "data/random.h"

namespace hearsay::internal::finish {

/// What makes one node's answer differ from another's, apart from its rows.
struct Respondent {
  NodeId id = 0;
  std::uint64_t seed = 0;   ///< With `id`, it assigns the rows to folds.
  double phase = 0;         ///< From 0 to 1. Where systematic sampling starts.
  std::size_t threads = 1;  ///< The answer does not depend on it.
};

/// Goes through the rows of a shard that a query covers, a block at a time, and gives their losses.
class RowCursor {
 public:
  /// The problem and the shard must outlive this object.
  RowCursor(const Problem& posed, const Shard& own, Fold fold, const Respondent& respondent)
      : problem(posed),
        shard(own),
        node(respondent),
        scores(static_cast<std::size_t>(problem.outputs)),
        fold_(fold),
        end_(shard.size()) {}

  /// The same over one of `count` equal slices of the shard.
  [[nodiscard]] RowCursor slice(std::size_t index, std::size_t count) const {
    RowCursor part = *this;
    part.next_ = static_cast<RowIndex>(shard.size() * index / count);
    part.end_ = shard.size() * (index + 1) / count;
    return part;
  }

  /// Moves to the next block. Returns false if there is none.
  bool advance() {
    rows_.clear();
    for (; next_ < end_ && rows_.size() < rows_per_block; ++next_) {
      if (is_covered(next_)) {
        rows_.push_back(next_);
      }
    }
    return !rows_.empty();
  }

  [[nodiscard]] std::span<const RowIndex> rows() const { return rows_; }

  [[nodiscard]] double target_of(RowIndex row) const {
    return shard.targets()[row] - problem.label_centre -
           (problem.has_residuals() ? shard.offset(row) : 0);
  }

  /// The loss at `scores`, which it replaces with the derivatives.
  RowLoss evaluate(RowIndex row, double target, double smoothing) {
    scores[0] += problem.has_residuals() ? 0 : shard.offset(row);
    return problem.loss.evaluate_precisely(target, scores, {smoothing, shard.loss_power()});
  }

  const Problem& problem;
  const Shard& shard;
  Respondent node;
  std::vector<double> scores;  ///< Of one row, for each output.

 private:
  [[nodiscard]] bool is_covered(RowIndex row) const {
    if (fold_.part == Fold::Part::all) {
      return true;
    }
    const std::uint64_t bits = shared_bits(node.seed, node.id, row);
    return fold_.part == Fold::Part::sample
               ? bits % rows_per_sampled_row == 0
               : (bits % folds == fold_.index) == (fold_.part == Fold::Part::only);
  }

  Fold fold_;
  RowIndex next_ = 0;
  std::size_t end_;
  std::vector<RowIndex> rows_;
};

}  // namespace hearsay::internal::finish
