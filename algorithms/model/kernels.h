#pragma once

#include <cstddef>
#include <span>
#include <type_traits>

#include "data/dataset.h"

// The loops that a step of a linear model spends its time in. They are compiled for each SIMD
// instruction set, and the best one that the processor has is chosen at run time. Eigen stays out
// of this file: its code is compiled for one instruction set only.
namespace hearsay::internal::kernels {

/// A row-major matrix that belongs to the caller.
template <class Number>
struct MatrixSpan {
  Number* data;
  std::size_t rows;
  std::size_t columns;

  [[nodiscard]] Number* row(std::size_t index) const { return data + index * columns; }
};

/// Views anything with Eigen's data(), rows() and cols().
template <class Owner>
auto span_of(Owner& matrix) {
  return MatrixSpan<std::remove_pointer_t<decltype(matrix.data())>>{
      matrix.data(), static_cast<std::size_t>(matrix.rows()),
      static_cast<std::size_t>(matrix.cols())};
}

/// scores(k, i) += weights.row(k) . rows[batch[i]]. The weights may be wider than the rows.
void add_scores(const Rows& rows, std::span<const RowIndex> batch, MatrixSpan<const float> weights,
                MatrixSpan<float> scores);

/// gradient.row(k) += sum over i of derivatives(k, i) * rows[batch[i]].
void add_gradient(const Rows& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const float> derivatives, MatrixSpan<float> gradient);

/// Dense rows that belong to the caller. Only the first `width` columns are used.
template <class Number>
struct FloatingRows {
  MatrixSpan<const Number> values;
  std::size_t width;
  Number unit = 1;  ///< See DenseRows.

  [[nodiscard]] std::span<const Number> row(std::size_t index) const {
    return {values.row(index), width};
  }
};

/// The same two products, in 32 or 64 bits.
void add_scores(const FloatingRows<float>& rows, std::span<const RowIndex> batch,
                MatrixSpan<const float> weights, MatrixSpan<float> scores);
void add_scores(const FloatingRows<double>& rows, std::span<const RowIndex> batch,
                MatrixSpan<const double> weights, MatrixSpan<double> scores);
void add_gradient(const FloatingRows<float>& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const float> derivatives, MatrixSpan<float> gradient);
void add_gradient(const FloatingRows<double>& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const double> derivatives, MatrixSpan<double> gradient);

/// centred.row(i) = rows[batch[i]] - centre, for dense rows. It ignores their precise values.
void centre_rows(const Rows& rows, std::span<const RowIndex> batch, const float* centre,
                 MatrixSpan<float> centred);
void centre_rows(const Rows& rows, std::span<const RowIndex> batch, const double* centre,
                 MatrixSpan<double> centred);

/// The closed form of one output's weights after some steps; see LocalSteps. Each array is as long
/// as the weights.
struct Descent {
  const float* start;
  const float* velocity;
  const float* gradient;
  const float* gain;
  const float* centre_gain;
  float steps;
  float derivative_sum;
};

/// weights = start + steps * velocity - gain * gradient + derivative_sum * centre_gain.
/// Returns centre_gain . gradient, which costs nothing in the same pass.
float descend(const Descent& descent, std::span<float> weights);

/// The name of the instruction set in use, such as "AVX2".
const char* instruction_set();

}  // namespace hearsay::internal::kernels
