#include "algorithms/finish/diagnosis.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hearsay::internal::finish {
namespace {

/// For each column, the furthest that a row is from the centre.
PerColumn64 extents_of(const Problem& problem) {
  PerColumn64 extents = PerColumn64::Ones(problem.columns);
  for (Eigen::Index at = 0; const ColumnStatistics& column : problem.schema.statistics) {
    // The schema's range is rounded to 32 bits.
    const double rounding = 1e-7 * std::max(std::abs(column.min), std::abs(column.max));
    extents[at] =
        std::max(column.max - problem.centre[at], problem.centre[at] - column.min) + rounding;
    ++at;
  }
  return extents * problem.scale;
}

std::string listed(const std::vector<Eigen::Index>& items, auto name_of) {
  constexpr std::size_t max_listed = 8;
  std::vector<std::string> names;
  for (std::size_t at = 0; at < std::min(items.size(), max_listed); ++at) {
    names.push_back(name_of(items[at]));
  }
  return fmt::format(
      "{}{}", fmt::join(names, ", "),
      items.size() > max_listed ? fmt::format(" and {} more", items.size() - max_listed) : "");
}

std::string column_names(const Problem& problem, const std::vector<Eigen::Index>& columns) {
  return listed(columns, [&](Eigen::Index column) { return problem.name_of(column); });
}

std::string class_names(const Problem& problem, const std::vector<Eigen::Index>& classes) {
  return listed(classes, [&](Eigen::Index at) {
    const double label = problem.schema.classes.at(static_cast<std::size_t>(at)).label;
    return fmt::format("\"{}\"", problem.schema.encoding->label_text(label));
  });
}

std::vector<Eigen::Index> positions_where(const auto& is_true) {
  std::vector<Eigen::Index> positions;
  for (Eigen::Index at = 0; at < is_true.size(); ++at) {
    if (is_true(at)) {
      positions.push_back(at);
    }
  }
  return positions;
}

}  // namespace

double largest_score_change(const Problem& problem, const Doubles& direction) {
  return (direction.abs().rowwise() * extents_of(problem)).rowwise().sum().maxCoeff();
}

std::vector<std::string> data_warnings(const SearchSpace& space, const Census& census) {
  const Problem& problem = space.problem();
  std::vector<std::string> warnings;
  if (const auto& columns = space.basis().dependent; !columns.empty()) {
    warnings.push_back(
        fmt::format("these columns are linearly dependent on the others, so their weights are held "
                    "at 0: {}",
                    column_names(problem, columns)));
  }
  if (const auto& columns = space.basis().ill_conditioned; !columns.empty()) {
    warnings.push_back(
        fmt::format("the data is too ill-conditioned for accurate weights, because these columns "
                    "are almost dependent on the others: {}; remove them, or raise model.l2",
                    column_names(problem, columns)));
  }
  const auto absent = positions_where(intercept_of(census.class_sums).head(problem.classes()) == 0);
  if (!absent.empty()) {
    warnings.push_back(
        fmt::format("no reachable row has these classes, so the model cannot learn them: {}",
                    class_names(problem, absent)));
  }
  return warnings;
}

std::optional<std::string> small_units_warning(const Problem& problem, const Baseline& baseline) {
  constexpr double small_variance = 0.01;
  constexpr std::size_t max_table_width = 256;
  // In a wide file without named columns, small values are word counts or pixels, and are as meant.
  if (problem.options.standardize || !has_scores(problem.loss.loss) ||
      (problem.schema.encoding->columns.empty() && problem.schema.width > max_table_width)) {
    return std::nullopt;
  }
  const double curvature = baseline.typical_curvature(problem);
  std::vector<Eigen::Index> columns;
  for (Eigen::Index column = 0; column < problem.columns - 1; ++column) {
    const ColumnStatistics& statistics =
        problem.schema.statistics[static_cast<std::size_t>(column)];
    const double spread = problem.spread_of(column);
    const bool is_indicator = statistics.max == 1 && statistics.min == 0;
    // The penalty multiplies a weight by about h / (h + l2), where h is the loss's curvature in it.
    if (!is_indicator && spread > 0 && spread < small_variance &&
        4 * problem.options.l2 > curvature * spread) {
      columns.push_back(column);
    }
  }
  if (columns.empty()) {
    return std::nullopt;
  }
  return fmt::format(
      "these columns are in such small units that the l2 penalty shrinks or erases their effect: "
      "{}; "
      "set model.standardize = true to penalise all columns alike",
      column_names(problem, columns));
}

std::optional<std::string> separation_warning(const SearchSpace& space, const Doubles* direction) {
  const Problem& problem = space.problem();
  std::string what = "the classes are perfectly separable";
  if (direction != nullptr) {
    const Doubles changes =
        weights_of(*direction).abs().rowwise() * extents_of(problem).head(problem.columns - 1);
    if (changes.size() == 0 || changes.maxCoeff() < 0.1) {
      return std::nullopt;
    }
    const auto columns = positions_where(Eigen::ArrayXd(changes.colwise().maxCoeff().transpose()) >
                                         changes.maxCoeff() / 20);
    const auto classes =
        positions_where(Eigen::ArrayXd(changes.rowwise().maxCoeff()) > changes.maxCoeff() * 0.6);
    what = fmt::format("some rows{} are separable from the {} by {}",
                       problem.outputs > 1 ? " of " + class_names(problem, classes) : "",
                       problem.loss.has_log_link ? "rows with labels above 0" : "other classes",
                       column_names(problem, columns));
  }
  return what + ", so with no penalty the weights have no finite optimum; set model.l2 above 0";
}

}  // namespace hearsay::internal::finish
