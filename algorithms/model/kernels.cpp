#include "algorithms/model/kernels.h"

#include <algorithm>
#include <array>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algorithms/model/kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hearsay::internal::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;
using Batch = std::span<const RowIndex>;
template <class Number>
using Wide = hn::CappedTag<Number, 64 / sizeof(Number)>;
template <class Number>
using Single = hn::CappedTag<Number, 1>;

// A tile's sums live in registers: outputs_per_tile x tile_depth of the 32 that AVX-512 has, or of
// the 16 that the others have. Each value loaded then feeds several multiply-adds.
constexpr size_t outputs_per_tile = 5;
constexpr size_t tile_depth = HWY_MAX_BYTES >= 64 ? 4 : 2;
// Rows whose gradients are summed in registers before memory is touched.
constexpr size_t rows_per_sweep = 32;
constexpr size_t sparse_rows_ahead = 4;

template <class Tag, size_t Outputs, size_t Depth>
using Tile = std::array<std::array<hn::Vec<Tag>, Depth>, Outputs>;

template <class Tag>
HWY_INLINE hn::Vec<Tag> load(Tag tag, const hn::TFromD<Tag>* values) {
  return hn::LoadU(tag, values);
}

template <class Tag>
HWY_INLINE hn::Vec<Tag> load(Tag tag, const std::uint8_t* values) {
  const auto bytes = hn::LoadU(hn::Rebind<std::uint8_t, Tag>(), values);
  return hn::ConvertTo(tag, hn::PromoteTo(hn::Rebind<std::int32_t, Tag>(), bytes));
}

/// Scores `Depth` rows for `Outputs` outputs, over the features in [from, to).
template <class Tag, size_t Outputs, size_t Depth, class Dense, class Number>
HWY_INLINE void score_tile(const Dense& rows, Batch batch, size_t first, size_t from, size_t to,
                           MatrixSpan<const Number> weights, MatrixSpan<Number> scores) {
  const Tag tag;
  std::array<decltype(rows.row(0).data()), Depth> current{};
  std::array<decltype(rows.row(0).data()), Depth> upcoming{};
  for (size_t i = 0; i < Depth; ++i) {
    current[i] = rows.row(batch[first + i]).data();
    upcoming[i] = rows.row(batch[std::min(first + Depth + i, batch.size() - 1)]).data();
  }
  Tile<Tag, Outputs, Depth> sums{};
  for (size_t feature = from; feature < to; feature += hn::Lanes(tag)) {
    std::array<hn::Vec<Tag>, Depth> values{};
    for (size_t i = 0; i < Depth; ++i) {
      hwy::Prefetch(upcoming[i] + feature);  // Batches are random, so the hardware cannot guess.
      values[i] = load(tag, current[i] + feature);
    }
    for (size_t k = 0; k < Outputs; ++k) {
      const auto weight = hn::LoadU(tag, weights.row(k) + feature);
      for (size_t i = 0; i < Depth; ++i) {
        sums[k][i] = hn::MulAdd(weight, values[i], sums[k][i]);
      }
    }
  }
  for (size_t k = 0; k < Outputs; ++k) {
    for (size_t i = 0; i < Depth; ++i) {
      scores.row(k)[first + i] += rows.unit * hn::GetLane(hn::SumOfLanes(tag, sums[k][i]));
    }
  }
}

template <size_t Outputs, size_t Depth, class Dense, class Number>
void score_rows(const Dense& rows, Batch batch, size_t first, MatrixSpan<const Number> weights,
                MatrixSpan<Number> scores) {
  const size_t whole = rows.width - rows.width % hn::Lanes(Wide<Number>());
  if (whole > 0) {
    score_tile<Wide<Number>, Outputs, Depth>(rows, batch, first, 0, whole, weights, scores);
  }
  if (whole < rows.width) {
    score_tile<Single<Number>, Outputs, Depth>(rows, batch, first, whole, rows.width, weights,
                                               scores);
  }
}

/// Adds the gradient in `Depth` vectors of features at a time, starting at `feature`, for as long
/// as they fit. Returns the first feature not done.
template <class Tag, size_t Outputs, size_t Depth, class Dense, class Number>
size_t sweep(const Dense& rows, Batch batch, size_t feature, MatrixSpan<const Number> derivatives,
             MatrixSpan<Number> gradient) {
  const Tag tag;
  const size_t lanes = hn::Lanes(tag);
  for (; feature + Depth * lanes <= rows.width; feature += Depth * lanes) {
    Tile<Tag, Outputs, Depth> sums{};
    for (size_t i = 0; i < batch.size(); ++i) {
      const auto* row = rows.row(batch[i]).data() + feature;
      std::array<hn::Vec<Tag>, Depth> values{};
      for (size_t v = 0; v < Depth; ++v) {
        values[v] = load(tag, row + v * lanes);
      }
      for (size_t k = 0; k < Outputs; ++k) {
        const auto derivative = hn::Set(tag, derivatives.row(k)[i]);
        for (size_t v = 0; v < Depth; ++v) {
          sums[k][v] = hn::MulAdd(derivative, values[v], sums[k][v]);
        }
      }
    }
    for (size_t k = 0; k < Outputs; ++k) {
      for (size_t v = 0; v < Depth; ++v) {
        Number* total = gradient.row(k) + feature + v * lanes;
        hn::StoreU(hn::MulAdd(hn::Set(tag, rows.unit), sums[k][v], load(tag, total)), tag, total);
      }
    }
  }
  return feature;
}

template <size_t Outputs, class Dense, class Number>
void score(const Dense& rows, Batch batch, MatrixSpan<const Number> weights,
           MatrixSpan<Number> scores) {
  size_t first = 0;
  for (; first + tile_depth <= batch.size(); first += tile_depth) {
    score_rows<Outputs, tile_depth>(rows, batch, first, weights, scores);
  }
  for (; first < batch.size(); ++first) {
    score_rows<Outputs, 1>(rows, batch, first, weights, scores);
  }
}

template <size_t Outputs, class Dense, class Number>
void accumulate(const Dense& rows, Batch batch, MatrixSpan<const Number> derivatives,
                MatrixSpan<Number> gradient) {
  for (size_t first = 0; first < batch.size(); first += rows_per_sweep) {
    const Batch part = batch.subspan(first, std::min(rows_per_sweep, batch.size() - first));
    const MatrixSpan<const Number> part_derivatives{derivatives.data + first, derivatives.rows,
                                                    derivatives.columns};
    size_t feature =
        sweep<Wide<Number>, Outputs, tile_depth>(rows, part, 0, part_derivatives, gradient);
    feature = sweep<Wide<Number>, Outputs, 1>(rows, part, feature, part_derivatives, gradient);
    sweep<Single<Number>, Outputs, 1>(rows, part, feature, part_derivatives, gradient);
  }
}

// Sparse rows are bound by memory, not arithmetic, so they use plain loads rather than gathers.
template <size_t Outputs>
void score(const SparseRows& rows, Batch batch, MatrixSpan<const float> weights,
           MatrixSpan<float> scores) {
  for (size_t i = 0; i < batch.size(); ++i) {
    rows.prefetch(batch[std::min(i + sparse_rows_ahead, batch.size() - 1)]);
    std::array<float, Outputs> sums{};
    for (size_t at = rows.starts[batch[i]]; at < rows.starts[batch[i] + 1]; ++at) {
      for (size_t k = 0; k < Outputs; ++k) {
        sums[k] += weights.row(k)[rows.features[at]] * rows.values[at];
      }
    }
    for (size_t k = 0; k < Outputs; ++k) {
      scores.row(k)[i] += sums[k];
    }
  }
}

template <size_t Outputs>
void accumulate(const SparseRows& rows, Batch batch, MatrixSpan<const float> derivatives,
                MatrixSpan<float> gradient) {
  for (size_t i = 0; i < batch.size(); ++i) {
    std::array<float, Outputs> derivative{};
    for (size_t k = 0; k < Outputs; ++k) {
      derivative[k] = derivatives.row(k)[i];
    }
    for (size_t at = rows.starts[batch[i]]; at < rows.starts[batch[i] + 1]; ++at) {
      const float value = rows.values[at];
      for (size_t k = 0; k < Outputs; ++k) {
        gradient.row(k)[rows.features[at]] += derivative[k] * value;
      }
    }
  }
}

enum class Product { scores, gradient };

/// Covers the outputs with tiles of `Outputs`, then what is left with smaller tiles.
template <Product Which, size_t Outputs = outputs_per_tile, class StoredRows, class Number>
void multiply(const StoredRows& rows, Batch batch, MatrixSpan<const Number> in,
              MatrixSpan<Number> out) {
  for (; out.rows >= Outputs; out.rows -= Outputs) {
    if constexpr (Which == Product::scores) {
      score<Outputs>(rows, batch, in, out);
    } else {
      accumulate<Outputs>(rows, batch, in, out);
    }
    in.data = in.row(Outputs);
    out.data = out.row(Outputs);
  }
  if constexpr (Outputs > 1) {
    multiply<Which, Outputs / 2>(rows, batch, in, out);
  }
}

/// Rows of floats share their kernels with the finish's blocks.
FloatingRows<float> as_operand(const FloatRows& rows) {
  return {{rows.values.data(), rows.count, rows.width}, rows.width, rows.unit};
}
const ByteRows& as_operand(const ByteRows& rows) { return rows; }
const SparseRows& as_operand(const SparseRows& rows) { return rows; }

// The compiler vectorises this for each instruction set.
template <class Value, class Number>
void centre_dense(const DenseRows<Value>* rows, Batch batch, const Number* centre,
                  MatrixSpan<Number> centred) {
  for (size_t i = 0; rows != nullptr && i < batch.size(); ++i) {
    const Value* HWY_RESTRICT const values = rows->row(batch[i]).data();
    Number* HWY_RESTRICT const row = centred.row(i);
    const Number unit = rows->unit;
    for (size_t feature = 0, width = rows->width; feature < width; ++feature) {
      row[feature] = static_cast<Number>(values[feature]) * unit - centre[feature];
    }
  }
}

template <class Tag>
float descend_from(size_t at, Descent descent, std::span<float> weights) {
  const Tag tag;
  auto overlap = hn::Zero(tag);
  for (; at + hn::Lanes(tag) <= weights.size(); at += hn::Lanes(tag)) {
    const auto gradient = load(tag, descent.gradient + at);
    const auto centre_gain = load(tag, descent.centre_gain + at);
    auto weight = hn::MulAdd(hn::Set(tag, descent.steps), load(tag, descent.velocity + at),
                             load(tag, descent.start + at));
    weight = hn::NegMulAdd(load(tag, descent.gain + at), gradient, weight);
    weight = hn::MulAdd(hn::Set(tag, descent.derivative_sum), centre_gain, weight);
    hn::StoreU(weight, tag, &weights[at]);
    overlap = hn::MulAdd(centre_gain, gradient, overlap);
  }
  return hn::GetLane(hn::SumOfLanes(tag, overlap));
}

}  // namespace

float descend(const Descent& descent, std::span<float> weights) {
  const size_t whole = weights.size() - weights.size() % hn::Lanes(Wide<float>());
  return descend_from<Wide<float>>(0, descent, weights) +
         descend_from<Single<float>>(whole, descent, weights);
}

void add_scores(const Rows& rows, Batch batch, MatrixSpan<const float> weights,
                MatrixSpan<float> scores) {
  std::visit(
      [&](const auto& stored) {
        multiply<Product::scores>(as_operand(stored), batch, weights, scores);
      },
      rows);
}

void add_gradient(const Rows& rows, Batch batch, MatrixSpan<const float> derivatives,
                  MatrixSpan<float> gradient) {
  std::visit(
      [&](const auto& stored) {
        multiply<Product::gradient>(as_operand(stored), batch, derivatives, gradient);
      },
      rows);
}

void score_floats(const FloatingRows<float>& rows, Batch batch, MatrixSpan<const float> weights,
                  MatrixSpan<float> scores) {
  multiply<Product::scores>(rows, batch, weights, scores);
}

void accumulate_floats(const FloatingRows<float>& rows, Batch batch,
                       MatrixSpan<const float> derivatives, MatrixSpan<float> gradient) {
  multiply<Product::gradient>(rows, batch, derivatives, gradient);
}

void centre_floats(const Rows& rows, Batch batch, const float* centre, MatrixSpan<float> centred) {
  centre_dense(std::get_if<ByteRows>(&rows), batch, centre, centred);
  centre_dense(std::get_if<FloatRows>(&rows), batch, centre, centred);
}

void score_doubles(const FloatingRows<double>& rows, Batch batch, MatrixSpan<const double> weights,
                   MatrixSpan<double> scores) {
  multiply<Product::scores>(rows, batch, weights, scores);
}

void accumulate_doubles(const FloatingRows<double>& rows, Batch batch,
                        MatrixSpan<const double> derivatives, MatrixSpan<double> gradient) {
  multiply<Product::gradient>(rows, batch, derivatives, gradient);
}

void centre_doubles(const Rows& rows, Batch batch, const double* centre,
                    MatrixSpan<double> centred) {
  centre_dense(std::get_if<ByteRows>(&rows), batch, centre, centred);
  centre_dense(std::get_if<FloatRows>(&rows), batch, centre, centred);
}

const char* instruction_set() { return hwy::TargetName(HWY_TARGET); }

}  // namespace hearsay::internal::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hearsay::internal::kernels {

HWY_EXPORT(add_scores);
HWY_EXPORT(add_gradient);
HWY_EXPORT(score_floats);
HWY_EXPORT(accumulate_floats);
HWY_EXPORT(centre_floats);
HWY_EXPORT(score_doubles);
HWY_EXPORT(accumulate_doubles);
HWY_EXPORT(centre_doubles);
HWY_EXPORT(descend);
HWY_EXPORT(instruction_set);

void add_scores(const Rows& rows, std::span<const RowIndex> batch, MatrixSpan<const float> weights,
                MatrixSpan<float> scores) {
  HWY_DYNAMIC_DISPATCH(add_scores)(rows, batch, weights, scores);
}

void add_gradient(const Rows& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const float> derivatives, MatrixSpan<float> gradient) {
  HWY_DYNAMIC_DISPATCH(add_gradient)(rows, batch, derivatives, gradient);
}

void add_scores(const FloatingRows<float>& rows, std::span<const RowIndex> batch,
                MatrixSpan<const float> weights, MatrixSpan<float> scores) {
  HWY_DYNAMIC_DISPATCH(score_floats)(rows, batch, weights, scores);
}

void add_gradient(const FloatingRows<float>& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const float> derivatives, MatrixSpan<float> gradient) {
  HWY_DYNAMIC_DISPATCH(accumulate_floats)(rows, batch, derivatives, gradient);
}

void centre_rows(const Rows& rows, std::span<const RowIndex> batch, const float* centre,
                 MatrixSpan<float> centred) {
  HWY_DYNAMIC_DISPATCH(centre_floats)(rows, batch, centre, centred);
}

void add_scores(const FloatingRows<double>& rows, std::span<const RowIndex> batch,
                MatrixSpan<const double> weights, MatrixSpan<double> scores) {
  HWY_DYNAMIC_DISPATCH(score_doubles)(rows, batch, weights, scores);
}

void add_gradient(const FloatingRows<double>& rows, std::span<const RowIndex> batch,
                  MatrixSpan<const double> derivatives, MatrixSpan<double> gradient) {
  HWY_DYNAMIC_DISPATCH(accumulate_doubles)(rows, batch, derivatives, gradient);
}

void centre_rows(const Rows& rows, std::span<const RowIndex> batch, const double* centre,
                 MatrixSpan<double> centred) {
  HWY_DYNAMIC_DISPATCH(centre_doubles)(rows, batch, centre, centred);
}

float descend(const Descent& descent, std::span<float> weights) {
  return HWY_DYNAMIC_DISPATCH(descend)(descent, weights);
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(instruction_set)(); }

}  // namespace hearsay::internal::kernels
#endif
