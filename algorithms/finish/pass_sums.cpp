#include "algorithms/finish/pass_sums.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "data/parallel.h"

namespace hearsay::internal::finish {
namespace {

/// The rows that stand for one class's curvature, drawn by systematic sampling.
struct CurvatureSample {
  double credit = 0;
  std::vector<RowIndex> rows{};
  std::vector<double> factors{};
};

/// Sums a pass over one slice of a shard. Products with the rows are in the precision of `Number`.
template <class Number>
class SliceSummer {
 public:
  using Array = typename RowBlock<Number>::Array;

  SliceSummer(RowCursor rows, const PassQuery& query)
      : rows_(std::move(rows)),
        problem_(rows_.problem),
        query_(query),
        block_(problem_, rows_.shard.rows()),
        gradient_(block_.zeros(problem_.outputs)),
        intercept_curvature_(static_cast<std::size_t>(triangle(problem_.outputs))) {
    if (query.curvature == Curvature::full) {
      totals_.assign(intercept_curvature_.size(), block_.zeros(problem_.columns));
    } else if (query.curvature == Curvature::diagonal) {
      totals_.assign(2, gradient_);
    } else if (query.curvature == Curvature::blocks) {
      samples_.assign(rows_.scores.size(), {rows_.node.phase});
    }
  }

  void sum() {
    block_.set_point(query_.point);
    for (std::size_t number = 0; rows_.advance(); ++number) {
      block_.load(rows_.rows());
      block_.score(derivatives_);
      evaluate_block();
      block_.add_weighted(derivatives_, gradient_);
      rows_summed_ += rows_.rows().size();
      if (query_.curvature == Curvature::full && number % query_.stride == 0) {
        add_to_hessian();
      } else if (query_.curvature == Curvature::diagonal) {
        block_.add_weighted(curvatures_, totals_[0]);
        block_.square();
        block_.add_weighted(curvatures_, totals_[1]);
      } else if (query_.curvature == Curvature::blocks) {
        sample_rows();
      }
    }
  }

  void add_to(PassSums& sums, std::vector<CurvatureSample>& samples) const {
    sums.loss += loss_.value;
    sums.smoothed += loss_.smoothed;
    sums.slack += loss_.slack;
    sums.pearson += pearson_;
    sums.gradient += gradient_.leftCols(problem_.columns).template cast<double>();
    std::ranges::transform(intercept_curvature_, sums.intercept_curvature,
                           sums.intercept_curvature.begin(), std::plus{});
    const double stands_for =
        static_cast<double>(rows_summed_) / std::max(1.0, static_cast<double>(rows_in_hessian_));
    for (double* packed = sums.curvature.data(); const Array& total : totals_) {
      if (query_.curvature == Curvature::full) {
        packed = block_.add_triangle(total, stands_for, packed);
      } else {
        Doubles::Map(packed, problem_.outputs, problem_.columns) +=
            total.leftCols(problem_.columns).template cast<double>();
        packed += sums.gradient.size();
      }
    }
    samples.resize(samples_.size());
    for (std::size_t output = 0; output < samples_.size(); ++output) {
      std::ranges::copy(samples_[output].rows, std::back_inserter(samples[output].rows));
      std::ranges::copy(samples_[output].factors, std::back_inserter(samples[output].factors));
    }
  }

 private:
  /// In 32 bits, smaller factors would lead to subnormal numbers, which are slow.
  static Number narrowed(double factor) {
    return std::is_same_v<Number, float> && std::abs(factor) < 1e-25 ? 0
                                                                     : static_cast<Number>(factor);
  }

  /// Replaces the block's scores with their derivatives, sets the curvatures, and sums the loss.
  void evaluate_block() {
    curvatures_.resizeLike(derivatives_);
    cross_factors_.resize(derivatives_.cols(), derivatives_.rows());
    RowLoss total;
    for (Eigen::Index at = 0; const RowIndex row : rows_.rows()) {
      std::ranges::copy(derivatives_.col(at), rows_.scores.begin());
      const double score = rows_.scores[0];
      const double weight = rows_.shard.weight(row);
      const double target = rows_.target_of(row);
      RowLoss loss = rows_.evaluate(row, target, query_.smoothing);
      std::ranges::transform(rows_.scores, derivatives_.col(at).begin(),
                             [weight](double derivative) { return narrowed(weight * derivative); });
      total.value += weight * loss.value;
      total.smoothed += weight * loss.smoothed;
      total.slack += weight * loss.slack;
      if (query_.is_for_inference && problem_.loss.task == Task::regression) {
        const double derivative = rows_.scores[0];
        loss.curvature =
            problem_.loss.has_log_link ? expected_curvature(row, score) : loss.curvature;
        pearson_ += weight * derivative * derivative / loss.curvature;
      }
      if (problem_.outputs == 1) {
        intercept_curvature_[0] += weight * loss.curvature;
        curvatures_(0, at) = narrowed(weight * loss.curvature);
      } else {
        add_softmax_curvature(at, static_cast<Eigen::Index>(target), weight * loss.curvature);
      }
      ++at;
    }
    loss_.value += total.value;
    loss_.smoothed += total.smoothed;
    loss_.slack += total.slack;
  }

  /// The curvature's mean over the labels that the model expects. It is linear in the label.
  double expected_curvature(RowIndex row, double score) {
    rows_.scores[0] = score;
    const double mean = std::exp(std::min(score + rows_.shard.offset(row), max_log_prediction));
    return rows_.evaluate(row, mean, 1).curvature;
  }

  void add_softmax_curvature(Eigen::Index at, Eigen::Index truth, double factor) {
    const double root = std::sqrt(factor);
    double* const cross = &cross_factors_(at, 0);
    for (Eigen::Index output = 0; const double derivative : rows_.scores) {
      const double probability = output == truth ? 1 + derivative : derivative;
      const double curvature =
          factor * probability * (output == truth ? -derivative : 1 - derivative);
      curvatures_(output, at) = narrowed(curvature);
      const double own = cross[output] = root * probability;
      double* const sums = &intercept_curvature_[static_cast<std::size_t>(triangle(output))];
      sums[output] += curvature;
      // With many classes, most are too unlikely to matter.
      for (Eigen::Index other = 0; other < output && probability > 1e-9; ++other) {
        sums[other] -= own * cross[other];
      }
      ++output;
    }
  }

  void add_to_hessian() {
    if (query_.basis.size() > 0) {
      block_.change_basis(query_.basis);
    }
    auto total = totals_.begin();
    Eigen::Array<Number, Eigen::Dynamic, 1> factors;
    for (Eigen::Index output = 0; output < problem_.outputs; ++output) {
      for (Eigen::Index other = 0; other <= output; ++other) {
        if (other == output) {
          factors = curvatures_.row(output).transpose();
        } else {
          factors = (-cross_factors_.col(output) * cross_factors_.col(other)).cast<Number>();
        }
        block_.add_outer_products({factors.data(), rows_.rows().size()}, *total++);
      }
    }
    rows_in_hessian_ += rows_.rows().size();
  }

  void sample_rows() {
    for (std::size_t output = 0; output < samples_.size(); ++output) {
      CurvatureSample& sample = samples_[output];
      for (Eigen::Index at = 0; const RowIndex row : rows_.rows()) {
        const double curvature = curvatures_(static_cast<Eigen::Index>(output), at++);
        const double probability = std::min(1.0, query_.sampling_rates[output] * curvature);
        sample.credit += probability;
        if (sample.credit >= 1) {
          sample.credit -= 1;
          sample.rows.push_back(row);
          sample.factors.push_back(curvature / probability);
        }
      }
    }
  }

  RowCursor rows_;
  const Problem& problem_;
  const PassQuery& query_;
  RowBlock<Number> block_;

  // For each output and each row of the block.
  Array derivatives_;
  Array curvatures_;
  /// By row and then output. The mixed second derivative in two outputs is minus their product.
  Doubles cross_factors_;

  RowLoss loss_;
  double pearson_ = 0;
  Array gradient_;
  std::vector<double> intercept_curvature_;
  std::vector<Array> totals_;
  std::vector<CurvatureSample> samples_;
  std::size_t rows_summed_ = 0;
  std::size_t rows_in_hessian_ = 0;
};

template <class Number>
void sum_curvature_block(const RowCursor& rows, const CurvatureSample& sample, float* packed) {
  RowBlock<Number> block(rows.problem, rows.shard.rows());
  auto products = block.zeros(rows.problem.columns);
  const std::vector<Number> factors(sample.factors.begin(), sample.factors.end());
  for (std::size_t first = 0; first < sample.rows.size(); first += rows_per_block) {
    const std::size_t count = std::min(rows_per_block, sample.rows.size() - first);
    block.load(std::span(sample.rows).subspan(first, count));
    block.add_outer_products(std::span(factors).subspan(first, count), products);
  }
  block.add_triangle(products, 1, packed);
}

/// Each slice has sums of its own, so it must have enough rows to outweigh adding those up. The
/// count does not depend on the threads, and so neither does the rounding.
std::size_t count_slices(const Shard& shard, const PassSums& sums) {
  const std::size_t values =
      std::visit([](const auto& stored) { return stored.values.size(); }, shard.rows());
  const std::size_t numbers =
      static_cast<std::size_t>(sums.gradient.cols()) +
      sums.curvature.size() / static_cast<std::size_t>(sums.gradient.rows());
  return std::clamp<std::size_t>(
      std::min(shard.size() / min_slice_rows, values / (min_slice_values_per_sum * numbers)), 1,
      max_slices);
}

template <class Number>
void sum_slices(const RowCursor& rows, const PassQuery& query, PassSums& sums) {
  const std::size_t count = count_slices(rows.shard, sums);
  const std::size_t threads = rows.node.threads;
  std::vector<CurvatureSample> samples;
  for (std::size_t first = 0; first < count; first += threads) {
    std::vector<std::optional<SliceSummer<Number>>> slices(std::min(threads, count - first));
    const auto sum_slice = [&](std::size_t at) {
      slices[at].emplace(rows.slice(first + at, count), query).sum();
    };
    for_each_in_parallel(slices.size(), sum_slice, threads);
    for (const auto& slice : slices) {
      slice->add_to(sums, samples);
    }
  }
  const auto sum_block = [&](std::size_t output) {
    const auto size = static_cast<std::size_t>(triangle(rows.problem.columns));
    sum_curvature_block<Number>(rows, samples[output], &sums.blocks[output * size]);
  };
  for_each_in_parallel(samples.size(), sum_block, threads);
}

bool has_overflowed(const PassSums& sums) {
  const auto blocks = Eigen::ArrayXf::Map(sums.blocks.data(), std::ssize(sums.blocks));
  return !std::isfinite(sums.loss + sums.gradient.abs().sum() + blocks.abs().sum()) ||
         !fits_32_bits(sums.curvature);
}

}  // namespace

void sum_pass(const RowCursor& rows, const PassQuery& query, PassSums& sums) {
  if (query.is_rough) {
    sum_slices<float>(rows, query, sums);
    if (!has_overflowed(sums)) {
      return;
    }
    sums = std::get<PassSums>(empty_answer(rows.problem, query));
  }
  sum_slices<double>(rows, query, sums);
}

}  // namespace hearsay::internal::finish
