#include "algorithms/finish/shard_sums.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "algorithms/finish/row_block.h"

namespace hearsay::internal::finish {
namespace {

/// Appends the lower triangle of `matrix`, times `factor`, at `packed`. Returns the end.
template <class Number>
Number* pack_triangle(const Doubles& matrix, double factor, Number* packed) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = 0; column <= row; ++column) {
      *packed++ = static_cast<Number>(factor * matrix(row, column));
    }
  }
  return packed;
}

/// Sums over a shard, one block of rows at a time.
class ShardSummer {
 public:
  ShardSummer(const Problem& problem, const Shard& shard, double phase)
      : problem_(problem),
        shard_(shard),
        phase_(phase),
        block_(problem, *shard.rows()),
        row_scores_(static_cast<std::size_t>(problem.outputs)) {}

  void sum(const CensusQuery& /*query*/, Answer& answer) {
    auto& census = std::get<Census>(answer);
    for (RowIndex row = 0; row < shard_.size(); ++row) {
      const double target = target_of(row);
      auto sums = census.class_sums.row(problem_.classes() > 0 ? std::lround(target) : 0);
      double square_norm = 0;
      const auto add = [&](FeatureIndex feature, double value) {
        sums[feature] += value;
        square_norm += has_scores(problem_.loss.loss) ? 0 : value * value;
      };
      std::visit([&](const auto& rows) { rows.for_each_precisely(row, add); }, *shard_.rows());
      intercept_of(sums) += 1;
      census.label_sum += target;
      census.label_square_sum += target * target;
      census.loss_at_zero += has_scores(problem_.loss.loss) ? loss_of(target, 0) : square_norm;
    }
    for (auto sums : census.class_sums.rowwise()) {
      sums -= intercept_of(sums).value() * problem_.centre;
    }
  }

  void sum(const ConstantsQuery& query, Answer& answer) {
    auto& sums = std::get<std::vector<double>>(answer);
    for (RowIndex row = 0; row < shard_.size(); ++row) {
      for (std::size_t at = 0; at < sums.size(); ++at) {
        sums[at] += loss_of(target_of(row), query.at(at));
      }
    }
  }

  void sum(const GramQuery& query, Answer& answer) {
    Doubles products = block_.empty_outer_products();
    const std::vector<double> ones(RowBlock::capacity, 1);
    while (load_next_block()) {
      if (query.basis.size() > 0) {
        block_.change_basis(query.basis);
      }
      block_.add_outer_products(ones, products);
    }
    pack_triangle(products, 1, std::get<std::vector<double>>(answer).data());
  }

  void sum(const PassQuery& query, Answer& answer) {
    auto& sums = std::get<PassSums>(answer);
    begin_curvature(query.curvature);
    for (std::size_t number = 0; load_next_block(); ++number) {
      evaluate_block(query, sums);
      block_.add_weighted(derivatives_, sums.gradient);
      if (query.curvature == Curvature::full && number % query.stride == 0) {
        add_to_hessian(query.basis);
      } else if (query.curvature == Curvature::diagonal) {
        block_.add_weighted(curvatures_, totals_[0]);
        block_.square();
        block_.add_weighted(curvatures_, totals_[1]);
      } else if (query.curvature == Curvature::blocks) {
        sample_rows(query.sampling_rates);
      }
    }
    end_curvature(query.curvature, sums);
  }

 private:
  /// The rows that stand for one class's curvature, drawn by systematic sampling.
  struct Sample {
    double credit = 0;
    std::vector<RowIndex> rows;
    std::vector<double> factors;
  };

  [[nodiscard]] double target_of(RowIndex row) const {
    return shard_.targets()[row] - problem_.label_centre;
  }

  double loss_of(double target, double score) {
    std::ranges::fill(row_scores_, score);
    return problem_.loss.evaluate_precisely(target, row_scores_, 1).value;
  }

  bool load_next_block() {
    const RowIndex first = indices_.empty() ? 0 : indices_.back() + 1;
    indices_.resize(std::min(RowBlock::capacity, shard_.size() - first));
    std::iota(indices_.begin(), indices_.end(), first);
    block_.load(indices_);
    return !indices_.empty();
  }

  /// Sets the derivatives and the curvatures of the block's rows, and adds the sums of scalars.
  void evaluate_block(const PassQuery& query, PassSums& sums) {
    block_.score(query.point, derivatives_);
    curvatures_.resizeLike(derivatives_);
    cross_factors_.resizeLike(derivatives_);
    RowLoss total;
    for (Eigen::Index at = 0; const RowIndex row : indices_) {
      std::ranges::copy(derivatives_.col(at), row_scores_.begin());
      const RowLoss loss =
          problem_.loss.evaluate_precisely(target_of(row), row_scores_, query.smoothing);
      std::ranges::copy(row_scores_, derivatives_.col(at).begin());
      total.value += loss.value;
      total.smoothed += loss.smoothed;
      total.slack += loss.slack;
      if (problem_.outputs == 1) {
        sums.intercept_curvature[0] += curvatures_(0, at) = loss.curvature;
      } else {
        add_softmax_curvature(at, std::lround(target_of(row)), loss.curvature, sums);
      }
      ++at;
    }
    sums.loss += total.value;
    sums.smoothed += total.smoothed;
    sums.slack += total.slack;
  }

  void add_softmax_curvature(Eigen::Index at, Eigen::Index truth, double factor, PassSums& sums) {
    const double root = std::sqrt(factor);
    for (Eigen::Index output = 0; output < problem_.outputs; ++output) {
      const double derivative = derivatives_(output, at);
      const double probability = output == truth ? 1 + derivative : derivative;
      curvatures_(output, at) =
          factor * probability * (output == truth ? -derivative : 1 - derivative);
      cross_factors_(output, at) = root * probability;
      double* const row = &sums.intercept_curvature[static_cast<std::size_t>(triangle(output))];
      row[output] += curvatures_(output, at);
      // With many classes, most are too unlikely to matter.
      for (Eigen::Index other = 0; other < output && probability > 1e-9; ++other) {
        row[other] -= cross_factors_(output, at) * cross_factors_(other, at);
      }
    }
  }

  void begin_curvature(Curvature kind) {
    if (kind == Curvature::full) {
      totals_.assign(static_cast<std::size_t>(triangle(problem_.outputs)),
                     block_.empty_outer_products());
    } else if (kind == Curvature::diagonal) {
      totals_.assign(2, problem_.zeros());
    } else if (kind == Curvature::blocks) {
      samples_.assign(row_scores_.size(), {phase_});
    }
  }

  void add_to_hessian(const Doubles& basis) {
    if (basis.size() > 0) {
      block_.change_basis(basis);
    }
    auto total = totals_.begin();
    PerColumn64 factors;
    for (Eigen::Index output = 0; output < problem_.outputs; ++output) {
      for (Eigen::Index other = 0; other <= output; ++other) {
        if (other == output) {
          factors = curvatures_.row(output);
        } else {
          factors = -cross_factors_.row(output) * cross_factors_.row(other);
        }
        block_.add_outer_products({factors.data(), indices_.size()}, *total++);
      }
    }
    rows_in_hessian_ += indices_.size();
  }

  void sample_rows(const std::vector<double>& rates) {
    for (std::size_t output = 0; output < samples_.size(); ++output) {
      Sample& sample = samples_[output];
      for (Eigen::Index at = 0; const RowIndex row : indices_) {
        const double curvature = curvatures_(static_cast<Eigen::Index>(output), at++);
        const double probability = std::min(1.0, rates[output] * curvature);
        sample.credit += probability;
        if (sample.credit >= 1) {
          sample.credit -= 1;
          sample.rows.push_back(row);
          sample.factors.push_back(curvature / probability);
        }
      }
    }
  }

  void end_curvature(Curvature kind, PassSums& sums) {
    double* packed = sums.curvature.data();
    const double stands_for =
        static_cast<double>(shard_.size()) / std::max(1.0, static_cast<double>(rows_in_hessian_));
    for (const Doubles& total : totals_) {
      packed = kind == Curvature::full ? pack_triangle(total, stands_for, packed)
                                       : std::copy_n(total.data(), total.size(), packed);
    }
    for (float* block = sums.blocks.data(); const Sample& sample : samples_) {
      Doubles products = block_.empty_outer_products();
      for (std::size_t first = 0; first < sample.rows.size(); first += RowBlock::capacity) {
        const std::size_t count = std::min(RowBlock::capacity, sample.rows.size() - first);
        block_.load(std::span(sample.rows).subspan(first, count));
        block_.add_outer_products(std::span(sample.factors).subspan(first, count), products);
      }
      block = pack_triangle(products, 1, block);
    }
  }

  const Problem& problem_;
  const Shard& shard_;
  double phase_;
  RowBlock block_;
  std::vector<RowIndex> indices_;
  std::vector<double> row_scores_;

  // For each output and each row of the block.
  Doubles derivatives_;
  Doubles curvatures_;
  /// The mixed second derivative in two outputs is minus the product of their entries.
  Doubles cross_factors_;

  std::vector<Doubles> totals_;
  std::size_t rows_in_hessian_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace

Answer sum_over_shard(const Problem& problem, const Shard& shard, const Question& question,
                      double phase) {
  Answer answer = empty_answer(problem, question);
  if (shard.size() > 0) {
    ShardSummer summer(problem, shard, phase);
    std::visit([&](const auto& query) { summer.sum(query, answer); }, question);
  }
  return answer;
}

}  // namespace hearsay::internal::finish
