#include "algorithms/finish/row_block.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace hearsay::internal::finish {
namespace {

constexpr FeatureIndex not_centred = Recoding::dropped;
/// The weights of a wide model are not in the cache, so each is fetched this many entries early.
constexpr std::size_t entries_ahead = 128;

/// Whole vectors, and whole cache lines unless they would be mostly empty.
Eigen::Index padded_width(Eigen::Index columns) {
  return columns < 64 ? (columns + 7) / 8 * 8 : (columns + 15) / 16 * 16;
}

/// Sparse rows become dense in another basis, which only a narrow model has.
bool may_be_dense(const Problem& problem, const Rows& rows) {
  return !std::holds_alternative<SparseRows>(rows) || problem.curvature == Curvature::full;
}

}  // namespace

template <class Number>
RowBlock<Number>::RowBlock(const Problem& problem, const Rows& rows)
    : problem_(problem),
      rows_(rows),
      point_(problem.outputs, padded_width(problem.columns)),
      dense_(may_be_dense(problem, rows) ? rows_per_block : 0, point_.cols()) {
  if (!std::holds_alternative<SparseRows>(rows)) {
    centre_ = problem.centre.cast<Number>();
  } else if (!problem.centred_columns.empty()) {
    slot_in_centred_.resize(problem.centred_columns.back() + std::size_t{1}, not_centred);
    for (FeatureIndex slot = 0; const FeatureIndex column : problem.centred_columns) {
      slot_in_centred_[column] = slot++;
    }
  }
}

template <class Number>
void RowBlock<Number>::set_point(const Doubles& point) {
  point_.leftCols(point.cols()) = point.cast<Number>();
}

template <class Number>
auto RowBlock<Number>::zeros(Eigen::Index rows) const -> Array {
  return Array::Zero(rows, padded_width(problem_.columns));
}

template <class Number>
void RowBlock<Number>::load(std::span<const RowIndex> indices) {
  positions_.resize(indices.size());
  std::iota(positions_.begin(), positions_.end(), 0);
  is_dense_ = !std::holds_alternative<SparseRows>(rows_);
  std::visit([&](const auto& stored) { this->load_rows(stored, indices); }, rows_);
  if (problem_.options.standardize && is_dense_) {
    dense_.leftCols(problem_.columns).rowwise() *= problem_.scale.cast<Number>();
  } else if (problem_.options.standardize) {
    for (std::size_t at = 0; at < values_.size(); ++at) {
      values_[at] *= static_cast<Number>(problem_.scale[columns_[at]]);
    }
  }
}

template <class Number>
[[gnu::flatten]] void RowBlock<Number>::load_rows(const SparseRows& rows,
                                                  std::span<const RowIndex> indices) {
  const std::span<const FeatureIndex> centred = problem_.centred_columns;
  std::size_t most = 0;
  for (const RowIndex index : indices) {
    most += rows.starts[index + 1] - rows.starts[index] + centred.size() + 1;
  }
  columns_.resize(most + entries_ahead);
  values_.resize(most);
  starts_.resize(indices.size() + 1);
  // With local copies, the compiler need not reload these addresses after each store.
  FeatureIndex* const columns = columns_.data();
  Number* const values = values_.data();
  const std::span<const FeatureIndex> slots = slot_in_centred_;
  const double* const centre = problem_.centre.data();
  std::size_t row_start = 0;
  std::size_t end = 0;
  const auto add = [&](FeatureIndex column, double value) {
    columns[end] = column;
    values[end++] = static_cast<Number>(value);
  };
  const auto add_or_centre = [&](FeatureIndex column, double value) {
    if (column < slots.size() && slots[column] != not_centred) {
      values[row_start + slots[column]] = static_cast<Number>(value - centre[column]);
    } else {
      add(column, value);
    }
  };
  for (std::size_t position = 0; const RowIndex index : indices) {
    for (const FeatureIndex column : centred) {
      add(column, -centre[column]);
    }
    if (centred.empty()) {
      rows.for_each_precisely(index, add);
    } else {
      rows.for_each_precisely(index, add_or_centre);
    }
    if (problem_.options.has_intercept()) {
      add(static_cast<FeatureIndex>(problem_.columns - 1), 1);
    }
    starts_[++position] = end;
    row_start = end;
  }
  values_.resize(end);
}

template <class Number>
template <class Value>
void RowBlock<Number>::load_rows(const DenseRows<Value>& rows, std::span<const RowIndex> indices) {
  if (rows.precise.empty()) {
    kernels::centre_rows(rows_, indices, centre_.data(), kernels::span_of(dense_));
  } else {
    for (const RowIndex position : positions_) {
      rows.for_each_precisely(indices[position], [&](FeatureIndex column, double value) {
        dense_(position, column) = static_cast<Number>(value - problem_.centre[column]);
      });
    }
  }
  dense_.col(problem_.columns - 1).setConstant(problem_.options.has_intercept() ? 1 : 0);
}

template <class Number>
void RowBlock<Number>::change_basis(const Doubles& basis) {
  Array changed = zeros(rows_per_block);
  for (const RowIndex position : positions_) {
    auto row = changed.row(position).head(problem_.columns);
    if (is_dense_) {
      for (Eigen::Index column = 0; column < problem_.columns; ++column) {
        row += dense_(position, column) * basis.row(column).cast<Number>();
      }
    } else {
      for (std::size_t at = starts_[position]; at < starts_[position + 1]; ++at) {
        row += values_[at] * basis.row(columns_[at]).template cast<Number>();
      }
    }
  }
  dense_ = changed;
  is_dense_ = true;
}

template <class Number>
void RowBlock<Number>::square() {
  dense_ *= dense_;
  for (Number& value : values_) {
    value *= value;
  }
}

template <class Number>
void RowBlock<Number>::score(Array& scores) const {
  scores.setZero(point_.rows(), std::ssize(positions_));
  if (is_dense_) {
    kernels::add_scores(dense_rows(dense_.cols()), positions_, kernels::span_of(point_),
                        kernels::span_of(scores));
    return;
  }
  for (Eigen::Index output = 0; output < point_.rows(); ++output) {
    const Number* const weights = point_.data() + output * point_.cols();
    for (const RowIndex position : positions_) {
      Number sum = 0;
      for (std::size_t at = starts_[position]; at < starts_[position + 1]; ++at) {
        __builtin_prefetch(weights + columns_[at + entries_ahead]);
        sum += weights[columns_[at]] * values_[at];
      }
      scores(output, position) = sum;
    }
  }
}

template <class Number>
void RowBlock<Number>::add_weighted(const Array& factors, Array& total) const {
  if (is_dense_) {
    kernels::add_gradient(dense_rows(dense_.cols()), positions_, kernels::span_of(factors),
                          kernels::span_of(total));
    return;
  }
  for (Eigen::Index output = 0; output < total.rows(); ++output) {
    Number* const sums = &total(output, 0);
    for (const RowIndex position : positions_) {
      const Number factor = factors(output, position);
      for (std::size_t at = starts_[position]; at < starts_[position + 1]; ++at) {
        __builtin_prefetch(sums + columns_[at + entries_ahead]);
        sums[columns_[at]] += factor * values_[at];
      }
    }
  }
}

template <class Number>
void RowBlock<Number>::add_outer_products(std::span<const Number> factors, Array& total) {
  has_sparse_products_ = !is_dense_;
  if (!is_dense_) {
    add_sparse_outer_products(factors, total);
    return;
  }
  transposed_.resize(problem_.columns, rows_per_block);
  for (const RowIndex position : positions_) {
    transposed_.col(position) =
        factors[position] * dense_.row(position).head(problem_.columns).transpose();
  }
  // Each panel of rows needs only the columns up to its diagonal.
  constexpr Eigen::Index panel = 40;
  for (Eigen::Index first = 0; first < problem_.columns; first += panel) {
    const Eigen::Index end = std::min(first + panel, problem_.columns);
    const auto height = static_cast<std::size_t>(end - first);
    kernels::add_gradient(dense_rows(padded_width(end)), positions_,
                          {&transposed_(first, 0), height, rows_per_block},
                          {&total(first, 0), height, static_cast<std::size_t>(total.cols())});
  }
}

template <class Number>
void RowBlock<Number>::add_sparse_outer_products(std::span<const Number> factors, Array& total) {
  for (const RowIndex position : positions_) {
    const std::size_t first = starts_[position];
    const std::size_t end = starts_[position + 1];
    const Number factor = factors[position];
    std::size_t at = first;
    if ((end - first) % 2 == 1) {
      total(columns_[at], columns_[at]) += factor * values_[at] * values_[at];
      ++at;
    }
    // Two entries at a time, because the loops are so short that their ends cost the most.
    for (; at < end; at += 2) {
      Number* const sums = &total(columns_[at], 0);
      Number* const next_sums = &total(columns_[at + 1], 0);
      const Number scaled = factor * values_[at];
      const Number next_scaled = factor * values_[at + 1];
      for (std::size_t other = first; other <= at; ++other) {
        const Number value = values_[other];
        sums[columns_[other]] += scaled * value;
        next_sums[columns_[other]] += next_scaled * value;
      }
      next_sums[columns_[at + 1]] += next_scaled * values_[at + 1];
    }
  }
}

template class RowBlock<float>;
template class RowBlock<double>;

}  // namespace hearsay::internal::finish
