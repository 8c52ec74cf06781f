#include "algorithms/finish/row_block.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace hearsay::internal::finish {
namespace {

constexpr FeatureIndex not_centred = Recoding::dropped;

/// The kernels are fastest on whole vectors.
Eigen::Index padded(Eigen::Index columns) { return (columns + 7) / 8 * 8; }

}  // namespace

RowBlock::RowBlock(const Problem& problem, const Rows& rows)
    : problem_(problem), rows_(rows), padded_columns_(padded(problem.columns)) {
  if (!std::holds_alternative<SparseRows>(rows)) {
    dense_.setZero(capacity, padded_columns_);
    return;
  }
  slot_in_centred_.resize(static_cast<std::size_t>(problem.columns), not_centred);
  for (FeatureIndex column = 0; column < problem.columns; ++column) {
    if (problem.centre[column] != 0) {
      slot_in_centred_[column] = static_cast<FeatureIndex>(centred_zeros_.size());
      centred_zeros_.push_back({column, -problem.centre[column]});
    }
  }
  if (problem.options.has_intercept()) {
    centred_zeros_.push_back({static_cast<FeatureIndex>(problem.columns - 1), 1});
  }
}

void RowBlock::load(std::span<const RowIndex> indices) {
  positions_.resize(indices.size());
  std::iota(positions_.begin(), positions_.end(), 0);
  is_dense_ = !std::holds_alternative<SparseRows>(rows_);
  entries_.clear();
  starts_.assign(1, 0);
  const auto load_all = [&](const auto& stored) {
    for (const RowIndex position : positions_) {
      this->load_row(stored, indices[position], position);
    }
  };
  std::visit(load_all, rows_);
  if (problem_.options.standardize && is_dense_) {
    dense_.leftCols(problem_.columns).rowwise() *= problem_.scale;
  } else if (problem_.options.standardize) {
    for (Entry& entry : entries_) {
      entry.value *= problem_.scale[entry.column];
    }
  }
}

void RowBlock::load_row(const SparseRows& rows, RowIndex index, std::size_t position) {
  entries_.insert(entries_.end(), centred_zeros_.begin(), centred_zeros_.end());
  const bool has_centred_features = centred_zeros_.size() > 1;
  rows.for_each_precisely(index, [&](FeatureIndex feature, double value) {
    if (has_centred_features && slot_in_centred_[feature] != not_centred) {
      entries_[starts_[position] + slot_in_centred_[feature]].value += value;
    } else {
      entries_.push_back({feature, value});
    }
  });
  starts_.push_back(entries_.size());
}

template <class Value>
void RowBlock::load_row(const DenseRows<Value>& rows, RowIndex index, std::size_t position) {
  double* const row = &dense_(static_cast<Eigen::Index>(position), 0);
  const double* const centre = problem_.centre.data();
  rows.for_each_precisely(index, [row, centre](std::size_t feature, double value) {
    row[feature] = value - centre[feature];
  });
  row[rows.width] = problem_.options.has_intercept() ? 1 : 0;
}

void RowBlock::change_basis(const Doubles& basis) {
  Doubles changed = Doubles::Zero(capacity, padded_columns_);
  for (const RowIndex position : positions_) {
    auto row = changed.row(position).head(problem_.columns);
    if (is_dense_) {
      for (Eigen::Index column = 0; column < problem_.columns; ++column) {
        row += dense_(position, column) * basis.row(column);
      }
    } else {
      for (const Entry entry : sparse_row(position)) {
        row += entry.value * basis.row(entry.column);
      }
    }
  }
  dense_ = std::move(changed);
  is_dense_ = true;
}

void RowBlock::square() {
  dense_ *= dense_;
  for (Entry& entry : entries_) {
    entry.value *= entry.value;
  }
}

void RowBlock::score(const Doubles& point, Doubles& scores) const {
  scores.setZero(point.rows(), std::ssize(positions_));
  if (is_dense_) {
    kernels::add_precise_scores(dense_rows(problem_.columns), positions_, kernels::span_of(point),
                                kernels::span_of(scores));
    return;
  }
  for (Eigen::Index output = 0; output < point.rows(); ++output) {
    const double* const weights = &point(output, 0);
    for (const RowIndex position : positions_) {
      double sum = 0;
      for (const Entry entry : sparse_row(position)) {
        sum += weights[entry.column] * entry.value;
      }
      scores(output, position) = sum;
    }
  }
}

void RowBlock::add_weighted(const Doubles& factors, Doubles& total) const {
  if (is_dense_) {
    kernels::add_precise_gradient(dense_rows(problem_.columns), positions_,
                                  kernels::span_of(factors), kernels::span_of(total));
    return;
  }
  for (Eigen::Index output = 0; output < total.rows(); ++output) {
    double* const sums = &total(output, 0);
    for (const RowIndex position : positions_) {
      const double factor = factors(output, position);
      for (const Entry entry : sparse_row(position)) {
        sums[entry.column] += factor * entry.value;
      }
    }
  }
}

void RowBlock::add_outer_products(std::span<const double> factors, Doubles& total) {
  if (!is_dense_) {
    for (const RowIndex position : positions_) {
      const std::span<const Entry> row = sparse_row(position);
      for (std::size_t at = 0; at < row.size(); ++at) {
        const double scaled = factors[position] * row[at].value;
        for (const Entry other : row.first(at + 1)) {
          total(std::max(row[at].column, other.column), std::min(row[at].column, other.column)) +=
              scaled * other.value;
        }
      }
    }
    return;
  }
  transposed_.resize(problem_.columns, capacity);
  for (const RowIndex position : positions_) {
    transposed_.col(position) =
        factors[position] * dense_.row(position).head(problem_.columns).transpose();
  }
  // Each panel of rows needs only the columns up to its diagonal.
  constexpr Eigen::Index panel = 40;
  for (Eigen::Index first = 0; first < problem_.columns; first += panel) {
    const Eigen::Index end = std::min(first + panel, problem_.columns);
    const auto height = static_cast<std::size_t>(end - first);
    kernels::add_precise_gradient(
        dense_rows(padded(end)), positions_, {&transposed_(first, 0), height, capacity},
        {&total(first, 0), height, static_cast<std::size_t>(total.cols())});
  }
}

}  // namespace hearsay::internal::finish
