#include "runtime/output/score_text.h"

#include <algorithm>

#include <fmt/format.h>

#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

std::string class_lines(const ScoreSheet& sheet, const Score& score) {
  constexpr std::size_t max_listed = 4;
  const auto line_of = [&](std::string_view title, std::size_t at) {
    const ClassScore& own = score.classes[at];
    return fmt::format("    {:<8} {}: precision {}, recall {}\n", title,
                       quote(sheet.class_name(at)), percent_text(own.precision),
                       percent_text(own.recall));
  };
  if (score.classes.size() > max_listed) {
    const auto weakest = std::ranges::min_element(
        score.classes, {}, [](const ClassScore& own) { return own.recall.value_or(2); });
    return line_of("weakest", static_cast<std::size_t>(weakest - score.classes.begin()));
  }
  std::string lines;
  for (std::size_t at = 0; at < score.classes.size(); ++at) {
    lines += line_of("class", at);
  }
  return lines;
}

double mean_recall(const Score& score) {
  double sum = 0;
  double classes = 0;
  for (const ClassScore& own : score.classes) {
    sum += own.recall.value_or(0);
    classes += own.recall ? 1 : 0;
  }
  return sum / std::max(classes, 1.0);
}

std::optional<std::string> why_no_better(const ScoreSheet& sheet, const Score& score,
                                         const Score& baseline) {
  constexpr double min_gain = 1e-3;
  if (sheet.options.is_balanced()) {
    return mean_recall(score) > mean_recall(baseline) + min_gain
               ? std::nullopt
               : std::optional(fmt::format("its mean recall is {} against {}",
                                           percent_text(mean_recall(score)),
                                           percent_text(mean_recall(baseline))));
  }
  if (score.mean_loss >= (1 - min_gain) * baseline.mean_loss) {
    return fmt::format("its loss is {:.5g} against {:.5g}", score.mean_loss, baseline.mean_loss);
  }
  if (!score.accuracy || score.accuracy > baseline.accuracy) {
    return std::nullopt;
  }
  const auto unused = std::ranges::find_if(
      score.classes, [](const ClassScore& own) { return own.weight > 0 && !own.precision; });
  return fmt::format(
      "its accuracy is {} against {}{}; for a rare class, use the probabilities or set "
      "model.class_weight = \"balanced\"",
      percent_text(score.accuracy), percent_text(baseline.accuracy),
      unused == score.classes.end()
          ? ""
          : ", and it never predicts " +
                quote(sheet.class_name(static_cast<std::size_t>(unused - score.classes.begin()))));
}

}  // namespace

std::vector<ScoreSheet::Set> ScoreSheet::sets() const {
  std::vector<Set> found;
  if (test != nullptr) {
    found.push_back({"test", test});
  }
  if (assessment.holdout) {
    found.push_back({"holdout", &*assessment.holdout});
  }
  if (found.empty() && assessment.training) {
    found.push_back({"training", &*assessment.training});
  }
  return found;
}

ScoreSheet score_sheet_of(const RunResult& summary, const JobConfig& job) {
  return {summary.model.value(), job.model, summary.test ? &*summary.test : nullptr,
          summary.assessment()};
}

std::string score_lines(const ScoreSheet& sheet, std::string_view after_test) {
  constexpr std::size_t max_nodes_listed = 8;
  const Assessment& assessment = sheet.assessment;
  std::string text;
  if (!assessment.path.points.empty()) {
    text += fmt::format("  penalty    {} = {:.3g}, chosen by cross-validation\n",
                        sheet.options.tunes_l1 ? "l1" : "l2", assessment.path.chosen);
  }
  for (const auto& [name, scores] : sheet.sets()) {
    text += fmt::format("  {:<10} {}{}\n", name, describe_in_full(scores->model),
                        name == "test" ? after_test : "");
    if (scores->baseline) {
      text += fmt::format("    baseline {}\n", describe_in_full(*scores->baseline));
    }
    text += class_lines(sheet, scores->model);
  }
  if (assessment.holdout && assessment.nodes.size() > 1 &&
      assessment.nodes.size() <= max_nodes_listed) {
    for (const auto& [node, scores] : assessment.nodes) {
      text += fmt::format("    node {:<3} {}, on {}; baseline loss {:.5g}\n", node,
                          describe_in_full(scores.model), counted(scores.model.rows, "row"),
                          scores.baseline.value_or(Score()).mean_loss);
    }
  }
  return text;
}

void add_score_warnings(const ScoreSheet& sheet, std::vector<std::string>& warnings) {
  for (const auto& [name, scores] : sheet.sets()) {
    if (const auto why = scores->baseline ? why_no_better(sheet, scores->model, *scores->baseline)
                                          : std::nullopt) {
      warnings.push_back(fmt::format(
          "on the {} rows the model does not beat the baseline, which uses no feature: {}", name,
          *why));
      return;
    }
  }
}

std::string percent_text(std::optional<double> share) {
  return share ? fmt::format("{:.2f}%", 100 * *share) : "none";
}

}  // namespace hearsay::internal
