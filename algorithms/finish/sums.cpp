#include "algorithms/finish/sums.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "algorithms/model/errors.h"

namespace hearsay::internal::finish {
namespace {

void require_fit(bool fits) {
  if (!fits) {
    throw BadMessage("it sent a message of the finish that does not fit this job's model");
  }
}

bool is_basis(const Problem& problem, const Doubles& basis) {
  return basis.size() == 0 || (basis.rows() == problem.columns && basis.cols() == problem.columns);
}

template <class Number = double>
std::vector<Number> zeros(Eigen::Index count) {
  return std::vector<Number>(static_cast<std::size_t>(count));
}

Answer empty_answer_to(const Problem& problem, const CensusQuery& /*query*/) {
  return Census{Doubles::Zero(std::max<Eigen::Index>(problem.classes(), 1), problem.columns)};
}

Answer empty_answer_to(const Problem& problem, const ConstantsQuery& /*query*/) {
  require_fit(problem.outputs == 1 && has_scores(problem.loss.loss));
  return zeros(ConstantsQuery::grid_size);
}

Answer empty_answer_to(const Problem& problem, const GramQuery& query) {
  require_fit(problem.curvature == Curvature::full && is_basis(problem, query.basis));
  return zeros(triangle(problem.columns));
}

Answer empty_answer_to(const Problem& problem, const PassQuery& query) {
  require_fit(has_scores(problem.loss.loss) && problem.fits(query.point) && query.smoothing > 0 &&
              is_basis(problem, query.basis) && query.stride > 0 &&
              (query.curvature == Curvature::none || query.curvature == problem.curvature));
  PassSums sums{.gradient = problem.zeros(),
                .intercept_curvature = zeros(triangle(problem.outputs)),
                .is_rough = query.is_rough};
  if (query.curvature == Curvature::full) {
    sums.curvature = zeros(triangle(problem.outputs) * triangle(problem.columns));
  } else if (query.curvature == Curvature::diagonal) {
    sums.curvature = zeros(2 * problem.outputs * problem.columns);
  } else if (query.curvature == Curvature::blocks) {
    require_fit(std::ssize(query.sampling_rates) == problem.outputs);
    sums.blocks = zeros<float>(problem.outputs * triangle(problem.columns));
  }
  return sums;
}

Answer empty_answer_to(const Problem& problem, const ScoreQuery& query) {
  require_fit(has_scores(problem.loss.loss) && problem.fits(query.point) &&
              std::ssize(query.baseline) == problem.outputs);
  return ScoreAnswer{ScoreSums::zeros(problem.schema.classes.size())};
}

void add_answer(const Problem& problem, const ScoreAnswer& part, ScoreAnswer& total) {
  const auto is_valid = [&](const NodeScores& node) {
    return node.node < problem.nodes && node.scores.fits(problem.schema.classes.size());
  };
  require_fit(total.sums.can_add(part.sums) && std::ranges::all_of(part.nodes, is_valid) &&
              part.nodes.size() + total.nodes.size() <= problem.nodes);
  total.sums.add(part.sums);
  total.nodes.insert(total.nodes.end(), part.nodes.begin(), part.nodes.end());
}

template <class Number>
void add_answer(const Problem& /*problem*/, const std::vector<Number>& part,
                std::vector<Number>& total) {
  require_fit(part.size() == total.size());
  std::ranges::transform(part, total, total.begin(), std::plus{});
}

void add_answer(const Problem& problem, const PassSums& part, PassSums& total) {
  require_fit(problem.fits(part.gradient) && part.curvature.size() == total.curvature.size() &&
              part.blocks.size() == total.blocks.size() && part.is_rough == total.is_rough);
  add_answer(problem, part.intercept_curvature, total.intercept_curvature);
  add_answer(problem, part.curvature, total.curvature);
  add_answer(problem, part.blocks, total.blocks);
  total.loss += part.loss;
  total.smoothed += part.smoothed;
  total.slack += part.slack;
  total.pearson += part.pearson;
  total.gradient += part.gradient;
}

void merge_candidate(Candidate part, Candidate& total) {
  const auto order =
      std::pair(part.source, part.progress) <=> std::pair(total.source, total.progress);
  if (std::is_gt(order)) {
    total = std::move(part);
  } else if (std::is_eq(order) && part.count > 0 && part.source != Candidate::Source::solver) {
    total.sum += part.sum;
    total.count += part.count;
  }
}

bool is_valid(const Problem& problem, const Census& census) {
  const Candidate& candidate = census.candidate;
  const auto is_node = [&](NodeId node) { return node < problem.nodes; };
  return (candidate.source == Candidate::Source::none
              ? candidate.count == 0 && candidate.progress == 0
              : candidate.source <= Candidate::Source::solver && candidate.count > 0 &&
                    candidate.count <= problem.nodes && problem.fits(candidate.sum)) &&
         (!census.earlier || census.earlier->is_valid(problem.schema.classes.size(),
                                                      problem.columns, problem.nodes)) &&
         std::ranges::all_of(census.members, is_node) &&
         std::ranges::all_of(census.absences, is_node, &Absence::node);
}

void add_answer(const Problem& problem, Census part, Census& total) {
  require_fit(part.class_sums.rows() == total.class_sums.rows() &&
              part.class_sums.cols() == problem.columns && is_valid(problem, part) &&
              (intercept_of(part.class_sums) >= 0).all() &&
              part.members.size() + total.members.size() <= problem.nodes &&
              part.shards.size() + total.shards.size() <= problem.nodes);
  total.class_sums += part.class_sums;
  total.rows += part.rows;
  total.held_out_rows += part.held_out_rows;
  total.label_sum += part.label_sum;
  total.label_square_sum += part.label_square_sum;
  total.loss_at_zero += part.loss_at_zero;
  merge_candidate(std::move(part.candidate), total.candidate);
  if (part.earlier &&
      (!total.earlier || part.earlier->measurement.rows > total.earlier->measurement.rows)) {
    total.earlier = std::move(part.earlier);
  }
  total.members.insert(total.members.end(), part.members.begin(), part.members.end());
  total.shards.insert(total.shards.end(), part.shards.begin(), part.shards.end());

  // Keeps the earliest time for each node.
  std::vector<Absence>& absences = total.absences;
  absences.insert(absences.end(), part.absences.begin(), part.absences.end());
  std::ranges::sort(absences, {}, [](Absence one) { return std::pair(one.node, one.since); });
  const auto is_same_node = [](Absence left, Absence right) { return left.node == right.node; };
  absences.erase(std::unique(absences.begin(), absences.end(), is_same_node), absences.end());
}

}  // namespace

Answer empty_answer(const Problem& problem, const Question& question) {
  return std::visit([&](const auto& query) { return empty_answer_to(problem, query); }, question);
}

void divide_sums(PassSums& sums, double weight) {
  sums.loss /= weight;
  sums.smoothed /= weight;
  sums.slack /= weight;
  sums.pearson /= weight;
  sums.gradient /= weight;
  const auto divide = [weight]<class Number>(std::vector<Number>& numbers) {
    for (Number& number : numbers) {
      number /= static_cast<Number>(weight);
    }
  };
  divide(sums.intercept_curvature);
  divide(sums.curvature);
  divide(sums.blocks);
}

void add(const Problem& problem, Sums part, Sums& total) {
  require_fit(part.serial == total.serial && part.answer.index() == total.answer.index());
  std::visit([&]<class Kind>(
                 Kind& sum) { add_answer(problem, std::move(std::get<Kind>(part.answer)), sum); },
             total.answer);
  total.contributors += part.contributors;
}

}  // namespace hearsay::internal::finish
