#include "algorithms/finish/shard_sums.h"

#include <algorithm>
#include <span>

#include "algorithms/finish/pass_sums.h"

namespace hearsay::internal::finish {
namespace {

double loss_of_constant(RowCursor& rows, RowIndex row, double score) {
  std::ranges::fill(rows.scores, score);
  return rows.evaluate(row, rows.target_of(row), 1).value;
}

void add_to_census(RowCursor& rows, RowIndex row, Census& census) {
  const Problem& problem = rows.problem;
  const double target = rows.target_of(row);
  const double weight = rows.shard.weight(row);
  const auto for_each_value = [&](auto visit) {
    std::visit([&](const auto& stored) { stored.for_each_precisely(row, visit); },
               rows.shard.rows());
  };
  double* const sums =
      &census.class_sums(problem.classes() > 0 ? static_cast<Eigen::Index>(target) : 0, 0);
  for_each_value([=](std::size_t feature, double value) { sums[feature] += weight * value; });
  sums[problem.columns - 1] += weight;
  ++census.rows;
  census.label_sum += weight * target;
  census.label_square_sum += weight * target * target;
  // Only a model with no intercept needs the loss at zero.
  double loss = 0;
  if (!has_scores(problem.loss.loss)) {
    for_each_value([&](FeatureIndex /*feature*/, double value) { loss += value * value; });
  } else if (!problem.options.has_intercept()) {
    loss = loss_of_constant(rows, row, 0);
  }
  census.loss_at_zero += weight * loss;
}

void sum_rows(RowCursor& rows, const CensusQuery& /*query*/, Answer& answer) {
  auto& census = std::get<Census>(answer);
  while (rows.advance()) {
    for (const RowIndex row : rows.rows()) {
      add_to_census(rows, row, census);
    }
  }
  for (auto sums : census.class_sums.rowwise()) {
    sums = (sums - intercept_of(sums).value() * rows.problem.centre) * rows.problem.scale;
  }
  census.held_out_rows = rows.shard.held_out() != nullptr ? rows.shard.held_out()->size() : 0;
}

void sum_rows(RowCursor& rows, const ConstantsQuery& query, Answer& answer) {
  auto& sums = std::get<std::vector<double>>(answer);
  while (rows.advance()) {
    for (const RowIndex row : rows.rows()) {
      for (std::size_t at = 0; at < sums.size(); ++at) {
        sums[at] += rows.shard.weight(row) * loss_of_constant(rows, row, query.at(at));
      }
    }
  }
}

void sum_rows(RowCursor& rows, const ScoreQuery& query, Answer& answer) {
  const Problem& problem = rows.problem;
  const Shard& shard = rows.shard;
  const ScoredModel model{problem.loss.loss, shard.loss_power(), problem.schema.classes.size(),
                          query.baseline};
  Scorer scorer(model, Scorer::Keys::coarse);
  RowBlock<double> block(problem, shard.rows());
  block.set_point(query.point);
  Doubles scores;
  while (rows.advance()) {
    block.load(rows.rows());
    block.score(scores);
    for (Eigen::Index at = 0; const RowIndex row : rows.rows()) {
      std::ranges::copy(scores.col(at++), rows.scores.begin());
      rows.scores[0] += problem.label_centre;
      scorer.add(rows.scores, shard.offset(row), shard.targets()[row], shard.own_weight(row));
    }
  }
  auto& [sums, nodes] = std::get<ScoreAnswer>(answer);
  sums = std::move(scorer).take();
  if (const auto own = query.lists_nodes ? to_scores(model, sums) : std::nullopt) {
    nodes = {{rows.node.id, {own->model, own->baseline}}};
  }
}

void sum_rows(RowCursor& rows, const GramQuery& query, Answer& answer) {
  RowBlock<double> block(rows.problem, rows.shard.rows());
  Doubles products = block.zeros(rows.problem.columns);
  std::vector<double> weights(rows_per_block);
  while (rows.advance()) {
    block.load(rows.rows());
    std::ranges::transform(rows.rows(), weights.begin(),
                           [&](RowIndex row) { return rows.shard.weight(row); });
    if (query.basis.size() > 0) {
      block.change_basis(query.basis);
    }
    block.add_outer_products(weights, products);
  }
  block.add_triangle(products, 1, std::get<std::vector<double>>(answer).data());
}

void sum_rows(const RowCursor& rows, const PassQuery& query, Answer& answer) {
  sum_pass(rows, query, std::get<PassSums>(answer));
}

}  // namespace

Answer sum_over_shard(const Problem& problem, const Shard& shard, const Query& query,
                      const Respondent& node) {
  Answer answer = empty_answer(problem, query.question);
  const auto* scores = std::get_if<ScoreQuery>(&query.question);
  const Shard* rows = scores != nullptr && scores->is_holdout ? shard.held_out() : &shard;
  if (rows != nullptr && rows->size() > 0) {
    RowCursor cursor(problem, *rows, query.fold, node);
    std::visit([&](const auto& question) { sum_rows(cursor, question, answer); }, query.question);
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
