#pragma once

#include <span>
#include <vector>

#include "algorithms/finish/problem.h"
#include "algorithms/model/kernels.h"

namespace hearsay::internal::finish {

/// A few rows at a time, centred and in 64 bits, with the intercept as their last feature.
/// `factors` and `scores` have a column for each row that is loaded.
class RowBlock {
 public:
  static constexpr std::size_t capacity = 32;

  /// Both must outlive this object.
  RowBlock(const Problem& problem, const Rows& rows);

  /// Takes at most `capacity` rows.
  void load(std::span<const RowIndex> indices);

  /// Replaces the rows by their product with `basis`, or by their squares.
  void change_basis(const Doubles& basis);
  void square();

  /// scores = point * rows'
  void score(const Doubles& point, Doubles& scores) const;

  /// total += factors * rows
  void add_weighted(const Doubles& factors, Doubles& total) const;

  /// A matrix of zeros for add_outer_products(). It has a few spare columns.
  [[nodiscard]] Doubles empty_outer_products() const {
    return Doubles::Zero(problem_.columns, padded_columns_);
  }

  /// total += rows' * diag(factors) * rows, in the lower triangle. The rest of `total` is spoiled.
  void add_outer_products(std::span<const double> factors, Doubles& total);

 private:
  struct Entry {
    FeatureIndex column;
    double value;
  };

  void load_row(const SparseRows& rows, RowIndex index, std::size_t position);
  template <class Value>
  void load_row(const DenseRows<Value>& rows, RowIndex index, std::size_t position);

  [[nodiscard]] std::span<const Entry> sparse_row(std::size_t position) const {
    return std::span(entries_).subspan(starts_[position],
                                       starts_[position + 1] - starts_[position]);
  }
  [[nodiscard]] kernels::PreciseRows dense_rows(Eigen::Index width) const {
    return {kernels::span_of(dense_), static_cast<std::size_t>(width)};
  }

  const Problem& problem_;
  const Rows& rows_;
  Eigen::Index padded_columns_;
  std::vector<RowIndex> positions_;  ///< 0, 1, 2 and so on, for each row that is loaded.
  bool is_dense_ = false;
  Doubles dense_;
  Doubles transposed_;

  std::vector<Entry> entries_;
  std::vector<std::size_t> starts_;
  /// A sparse row gets an entry for each centred column, even where it stores none.
  std::vector<Entry> centred_zeros_;
  std::vector<FeatureIndex> slot_in_centred_;
};

}  // namespace hearsay::internal::finish
