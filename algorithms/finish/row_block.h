#pragma once

#include <array>
#include <span>
#include <vector>

#include "algorithms/finish/problem.h"
#include "algorithms/model/kernels.h"

namespace hearsay::internal::finish {

inline constexpr std::size_t rows_per_block = 32;

/// A matrix of zeros that starts on a cache line, which Eigen does not promise. A vector that
/// straddles two lines takes twice as long to load.
template <class Array>
class AlignedArray : public Eigen::Map<Array> {
 public:
  AlignedArray(Eigen::Index rows, Eigen::Index columns)
      : AlignedArray(Storage(static_cast<std::size_t>(rows * columns) / per_line + 1), rows,
                     columns) {}
  AlignedArray(const AlignedArray&) = delete;
  ~AlignedArray() = default;
  using Eigen::Map<Array>::operator=;

 private:
  static constexpr std::size_t per_line = 64 / sizeof(typename Array::Scalar);
  struct alignas(64) Line {
    std::array<typename Array::Scalar, per_line> numbers;
  };
  using Storage = std::vector<Line>;

  AlignedArray(Storage storage, Eigen::Index rows, Eigen::Index columns)
      : Eigen::Map<Array>(storage.front().numbers.data(), rows, columns),
        storage_(std::move(storage)) {}

  Storage storage_;
};

/// A few rows at a time, centred and in the precision of `Number`, with the intercept as their last
/// feature. `factors` and `scores` have a column for each row that is loaded. A total
/// has a few spare columns, because the kernels are fastest on whole vectors.
template <class Number>
class RowBlock {
 public:
  using Array = Eigen::Array<Number, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  /// Both must outlive this object.
  RowBlock(const Problem& problem, const Rows& rows);

  /// Sets the point that score() uses.
  void set_point(const Doubles& point);

  /// An empty total.
  [[nodiscard]] Array zeros(Eigen::Index rows) const;

  /// Takes at most `rows_per_block` rows.
  void load(std::span<const RowIndex> indices);

  /// Replaces the rows by their product with `basis`, or by their squares.
  void change_basis(const Doubles& basis);
  void square();

  /// scores = point * rows'
  void score(Array& scores) const;

  /// total += factors * rows
  void add_weighted(const Array& factors, Array& total) const;

  /// total += rows' * diag(factors) * rows, in a form that only add_triangle() reads.
  void add_outer_products(std::span<const Number> factors, Array& total);

  /// Adds `factor` times the lower triangle of such a total at `packed`. Returns the end.
  template <class Packed>
  Packed* add_triangle(const Array& total, double factor, Packed* packed) const {
    for (Eigen::Index row = 0; row < problem_.columns; ++row) {
      for (Eigen::Index column = 0; column <= row; ++column) {
        const Number above =
            has_sparse_products_ && column < row ? total.transpose()(row, column) : 0;
        *packed++ += static_cast<Packed>(factor * (total(row, column) + above));
      }
    }
    return packed;
  }

 private:
  void load_rows(const SparseRows& rows, std::span<const RowIndex> indices);
  template <class Value>
  void load_rows(const DenseRows<Value>& rows, std::span<const RowIndex> indices);
  void add_sparse_outer_products(std::span<const Number> factors, Array& total);

  [[nodiscard]] kernels::FloatingRows<Number> dense_rows(Eigen::Index width) const {
    return {kernels::span_of(dense_), static_cast<std::size_t>(width)};
  }

  const Problem& problem_;
  const Rows& rows_;
  std::vector<RowIndex> positions_;  ///< 0, 1, 2 and so on, for each row that is loaded.
  bool is_dense_ = false;
  /// A sparse row adds each product on either side of the diagonal, which saves sorting them.
  bool has_sparse_products_ = false;

  AlignedArray<Array> point_;
  AlignedArray<Array> dense_;
  Array centre_;
  Array transposed_;

  // Sparse rows. Each has an entry for every centred column, even where it stores none.
  std::vector<FeatureIndex> columns_;
  std::vector<Number> values_;
  std::vector<std::size_t> starts_;
  /// Each column's position among the centred ones, or `not_centred`. It ends at the last of them.
  std::vector<FeatureIndex> slot_in_centred_;
};

extern template class RowBlock<float>;
extern template class RowBlock<double>;

}  // namespace hearsay::internal::finish
