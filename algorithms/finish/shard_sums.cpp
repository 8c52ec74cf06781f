#include "algorithms/finish/shard_sums.h"

#include <algorithm>
#include <span>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/row_block.h"
#include "data/random.h"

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
  ShardSummer(const Problem& problem, const Shard& shard, Fold fold, const Respondent& node)
      : problem_(problem),
        shard_(shard),
        fold_(fold),
        node_(node),
        block_(problem, shard.rows()),
        row_scores_(static_cast<std::size_t>(problem.outputs)) {}

  void sum(const CensusQuery& /*query*/, Answer& answer) {
    auto& census = std::get<Census>(answer);
    while (choose_next_rows()) {
      for (const RowIndex row : indices_) {
        add_to_census(row, census);
      }
    }
    for (auto sums : census.class_sums.rowwise()) {
      sums = (sums - intercept_of(sums).value() * problem_.centre) * problem_.scale;
    }
    census.held_out_rows = shard_.held_out() != nullptr ? shard_.held_out()->size() : 0;
  }

  void sum(const ConstantsQuery& query, Answer& answer) {
    auto& sums = std::get<std::vector<double>>(answer);
    while (choose_next_rows()) {
      for (const RowIndex row : indices_) {
        for (std::size_t at = 0; at < sums.size(); ++at) {
          sums[at] += shard_.weight(row) * loss_of(row, query.at(at));
        }
      }
    }
  }

  void sum(const ScoreQuery& query, Answer& answer) {
    const ScoredModel model{problem_.loss.loss, shard_.loss_power(), problem_.schema.classes.size(),
                            query.baseline};
    Scorer scorer(model);
    Doubles scores;
    while (load_next_block()) {
      block_.score(query.point, scores);
      for (Eigen::Index at = 0; const RowIndex row : indices_) {
        std::ranges::copy(scores.col(at++), row_scores_.begin());
        row_scores_[0] += problem_.label_centre;
        scorer.add(row_scores_, shard_.offset(row), shard_.targets()[row], shard_.own_weight(row));
      }
    }
    auto& [sums, nodes] = std::get<ScoreAnswer>(answer);
    sums = std::move(scorer).take();
    if (const auto own = query.lists_nodes ? to_scores(model, sums) : std::nullopt) {
      nodes = {{node_.id, {own->model, own->baseline}}};
    }
    sums.coarsen();
  }

  void sum(const GramQuery& query, Answer& answer) {
    Doubles products = block_.empty_outer_products();
    std::vector<double> weights(RowBlock::capacity);
    while (load_next_block()) {
      std::ranges::transform(indices_, weights.begin(),
                             [this](RowIndex row) { return shard_.weight(row); });
      if (query.basis.size() > 0) {
        block_.change_basis(query.basis);
      }
      block_.add_outer_products(weights, products);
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
    return shard_.targets()[row] - problem_.label_centre -
           (problem_.has_residuals() ? shard_.offset(row) : 0);
  }

  /// The loss at the scores in `row_scores_`, which it replaces with the derivatives.
  RowLoss evaluate(RowIndex row, double target, double smoothing) {
    row_scores_[0] += problem_.has_residuals() ? 0 : shard_.offset(row);
    return problem_.loss.evaluate_precisely(target, row_scores_, {smoothing, shard_.loss_power()});
  }

  double loss_of(RowIndex row, double score) {
    std::ranges::fill(row_scores_, score);
    return evaluate(row, target_of(row), 1).value;
  }

  /// The curvature's mean over the labels that the model expects. It is linear in the label.
  double expected_curvature(RowIndex row, double score) {
    row_scores_[0] = score;
    return evaluate(row, std::exp(std::min(score + shard_.offset(row), max_log_prediction)), 1)
        .curvature;
  }

  void add_to_census(RowIndex row, Census& census) {
    const double target = target_of(row);
    const double weight = shard_.weight(row);
    auto sums = census.class_sums.row(problem_.classes() > 0 ? std::lround(target) : 0);
    double square_norm = 0;
    const auto add = [&](FeatureIndex feature, double value) {
      sums[feature] += weight * value;
      square_norm += has_scores(problem_.loss.loss) ? 0 : value * value;
    };
    std::visit([&](const auto& rows) { rows.for_each_precisely(row, add); }, shard_.rows());
    intercept_of(sums) += weight;
    ++census.rows;
    census.label_sum += weight * target;
    census.label_square_sum += weight * target * target;
    census.loss_at_zero +=
        weight * (has_scores(problem_.loss.loss) ? loss_of(row, 0) : square_norm);
  }

  bool choose_next_rows() {
    indices_.clear();
    for (; next_row_ < shard_.size() && indices_.size() < RowBlock::capacity; ++next_row_) {
      if (fold_.part == Fold::Part::all || (shared_bits(node_.seed, node_.id, next_row_) % folds ==
                                            fold_.index) == (fold_.part == Fold::Part::only)) {
        indices_.push_back(next_row_);
      }
    }
    rows_chosen_ += indices_.size();
    return !indices_.empty();
  }

  bool load_next_block() {
    const bool has_rows = choose_next_rows();
    block_.load(indices_);
    return has_rows;
  }

  /// Sets the derivatives and the curvatures of the block's rows, and adds the sums of scalars.
  void evaluate_block(const PassQuery& query, PassSums& sums) {
    block_.score(query.point, derivatives_);
    curvatures_.resizeLike(derivatives_);
    cross_factors_.resizeLike(derivatives_);
    RowLoss total;
    for (Eigen::Index at = 0; const RowIndex row : indices_) {
      std::ranges::copy(derivatives_.col(at), row_scores_.begin());
      const double score = row_scores_[0];
      const double weight = shard_.weight(row);
      RowLoss loss = evaluate(row, target_of(row), query.smoothing);
      std::ranges::copy(row_scores_, derivatives_.col(at).begin());
      total.value += weight * loss.value;
      total.smoothed += weight * loss.smoothed;
      total.slack += weight * loss.slack;
      if (query.is_for_inference && problem_.loss.task == Task::regression) {
        loss.curvature =
            problem_.loss.has_log_link ? expected_curvature(row, score) : loss.curvature;
        sums.pearson += weight * derivatives_(0, at) * derivatives_(0, at) / loss.curvature;
      }
      if (problem_.outputs == 1) {
        sums.intercept_curvature[0] += curvatures_(0, at) = weight * loss.curvature;
      } else {
        add_softmax_curvature(at, std::lround(target_of(row)), weight * loss.curvature, sums);
      }
      if (weight != 1) {
        derivatives_.col(at) *= weight;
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
      samples_.assign(row_scores_.size(), {node_.phase});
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
        static_cast<double>(rows_chosen_) / std::max(1.0, static_cast<double>(rows_in_hessian_));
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
  Fold fold_;
  Respondent node_;
  RowIndex next_row_ = 0;
  std::size_t rows_chosen_ = 0;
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

Answer sum_over_shard(const Problem& problem, const Shard& shard, const Query& query,
                      const Respondent& node) {
  Answer answer = empty_answer(problem, query.question);
  const auto* scores = std::get_if<ScoreQuery>(&query.question);
  const Shard* rows = scores != nullptr && scores->is_holdout ? shard.held_out() : &shard;
  if (rows != nullptr && rows->size() > 0) {
    ShardSummer summer(problem, *rows, query.fold, node);
    std::visit([&](const auto& question) { summer.sum(question, answer); }, query.question);
  }
  return answer;
}

double shards_per_part(Fold fold) {
  if (fold.part == Fold::Part::all) {
    return 1;
  }
  return fold.part == Fold::Part::only ? folds : folds / (folds - 1.0);
}

}  // namespace hearsay::internal::finish
