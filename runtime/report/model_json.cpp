#include "runtime/report/model_json.h"

#include <cmath>

#include "runtime/output/effects.h"

namespace hearsay::internal {
namespace {

using Cells = std::vector<std::string>;

/// A page shows only so much of a name.
std::string shortened(const std::string& name) {
  const std::string quoted = quote(name);
  return quoted.substr(1, quoted.size() - 2);
}

/// Each measure that the score has, with its name.
std::vector<std::pair<std::string, std::string>> measures_of(const Score& score, Loss loss) {
  std::vector<std::pair<std::string, std::string>> measures{
      {loss == Loss::logistic ? "Log loss" : "Loss", fmt::format("{:.5g}", score.mean_loss)}};
  if (score.accuracy) {
    measures.emplace_back("Accuracy", percent_text(score.accuracy));
  }
  for (const auto& [name, value] :
       {std::pair("Deviance", score.deviance), std::pair("RMSE", score.rmse),
        std::pair("MAE", score.mae), std::pair("R²", score.r2), std::pair("AUC", score.auc)}) {
    if (value) {
      measures.emplace_back(name, fmt::format("{:.5g}", *value));
    }
  }
  return measures;
}

/// A row for each set of rows and each node, with the baseline's value after each of the model's.
Json scores_table(const ScoreSheet& sheet) {
  const Loss loss = sheet.model.loss;
  const std::vector<ScoreSheet::Set> sets = sheet.sets();
  std::vector<Cells> rows{{"Rows", "Count"}};
  const auto headings = measures_of(sets.front().scores->model, loss);
  for (const auto& [name, value] : headings) {
    rows.front().push_back(name);
  }
  const auto add = [&](const std::string& title, const Scores& scores) {
    const auto value_in = [loss](const Score& score, const std::string& name) {
      const auto measures = measures_of(score, loss);
      const auto found =
          std::ranges::find(measures, name, &std::pair<std::string, std::string>::first);
      return found == measures.end() ? "" : found->second;
    };
    Cells& row = rows.emplace_back(Cells{title, fmt::to_string(scores.model.rows)});
    for (const auto& heading : headings) {
      const std::string baseline = scores.baseline ? value_in(*scores.baseline, heading.first) : "";
      row.push_back(value_in(scores.model, heading.first) +
                    (baseline.empty() ? "" : " (" + baseline + ")"));
    }
  };
  for (const ScoreSheet::Set& set : sets) {
    add(std::string(set.name), *set.scores);
  }
  const Assessment& assessment = sheet.assessment;
  if (assessment.training && sets.front().scores != &*assessment.training) {
    add("training", *assessment.training);
  }
  for (const NodeScores& node : assessment.nodes) {
    add(fmt::format("{} on node {}", assessment.holdout ? "holdout" : "training", node.node),
        node.scores);
  }
  return {{"caption", "Scores, with those of the intercept alone in brackets"}, {"rows", rows}};
}

/// The confusion table, if the classes are few enough, with each class's precision and recall.
Json classes_table(const ScoreSheet& sheet, const Scores& scores) {
  const std::size_t classes = scores.model.classes.size();
  const std::size_t predicted = scores.confusion.empty() ? 0 : classes;
  std::vector<Cells> rows{{"Actual"}};
  for (std::size_t at = 0; at < predicted; ++at) {
    rows.front().push_back(shortened(sheet.class_name(at)));
  }
  rows.front().insert(rows.front().end(), {"Precision", "Recall"});
  for (std::size_t actual = 0; actual < classes; ++actual) {
    Cells& row = rows.emplace_back(Cells{shortened(sheet.class_name(actual))});
    for (std::size_t at = 0; at < predicted; ++at) {
      row.push_back(
          fmt::format("{:.9g}", std::round(100 * scores.confusion[actual * classes + at]) / 100));
    }
    const ClassScore& own = scores.model.classes[actual];
    row.insert(row.end(), {percent_text(own.precision), percent_text(own.recall)});
  }
  return {
      {"caption", predicted > 0 ? "Confusion table: actual classes down, and predicted ones across"
                                : "Classes"},
      {"rows", rows}};
}

Json points_json(const std::vector<ChartPoint>& points) {
  Json list = Json::array();
  for (const ChartPoint point : points) {
    if (std::isfinite(point.x + point.y)) {
      list.push_back({point.x, point.y});
    }
  }
  return list;
}

Json effects_json(const LinearModel& model) {
  constexpr std::size_t max_shown = 15;
  Json list = Json::array();
  if (!has_scores(model.loss) || model.details.deviations.empty()) {
    return list;
  }
  for (const WeightEffect& effect : effects_of(model, max_shown).largest) {
    const std::string interval = effect.test ? fmt::format(", 95% interval {:.4g} to {:.4g}",
                                                           effect.test->low, effect.test->high)
                                             : "";
    if (effect.weight != 0) {
      list.push_back(
          {{"name", shortened(effect.name()) +
                        (effect.reference.empty() ? "" : " vs " + shortened(effect.reference)) +
                        (effect.class_name.empty() ? "" : " → " + shortened(effect.class_name))},
           {"effect", effect.standardised.value_or(0)},
           {"text", fmt::format("weight {:.5g}{}", effect.weight, interval)}});
    }
  }
  return list;
}

}  // namespace

Json model_json(const ScoreSheet& sheet) {
  const std::vector<ScoreSheet::Set> sets = sheet.sets();
  const Scores none;
  const Scores& first = sets.empty() ? none : *sets.front().scores;
  Json json{{"rows", sets.empty() ? "" : sets.front().name},
            {"is_regression", sheet.model.classes.empty()},
            {"tables", Json::array()},
            {"roc", points_json(first.roc)},
            {"calibration", points_json(first.calibration)},
            {"score", meaning_of_score(sheet.model)},
            {"effects", effects_json(sheet.model)},
            {"penalty", sheet.options.tunes_l1 ? "l1" : "l2"},
            {"chosen", sheet.assessment.path.chosen},
            {"path", Json::array()}};
  if (!sets.empty()) {
    json["tables"].push_back(scores_table(sheet));
  }
  if (!first.model.classes.empty()) {
    json["tables"].push_back(classes_table(sheet, first));
  }
  for (const PenaltyPath::Point& point : sheet.assessment.path.points) {
    json["path"].push_back({point.strength, point.loss, point.error});
  }
  return json;
}

}  // namespace hearsay::internal
