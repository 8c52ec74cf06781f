#include "algorithms/model/scores.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace hearsay::internal {
namespace {

using Bin = ScoreSums::Bin;

/// What keys and labels are relative to. Without it, a narrow range far from zero would be one bin.
double centre_of(const ScoredModel& model) {
  if (model.baseline.size() != 1) {
    return 0;
  }
  return model.classes == 0 ? decide(model.loss, model.baseline) : model.baseline.front();
}

/// Joins neighbours that have the same key.
void join_bins(std::vector<Bin>& bins) {
  std::size_t kept = 0;
  for (const Bin bin : bins) {
    if (kept > 0 && bins[kept - 1].key == bin.key) {
      bins[kept - 1].weight += bin.weight;
      bins[kept - 1].outcome += bin.outcome;
    } else {
      bins[kept++] = bin;
    }
  }
  bins.resize(kept);
}

void add_each(const std::vector<double>& more, std::vector<double>& total) {
  std::ranges::transform(more, total, total.begin(), std::plus{});
}

std::optional<double> share_of(double part, double whole) {
  return whole > 0 ? std::optional(part / whole) : std::nullopt;
}

Score score_of(const ScoredModel& model, const ScoreSums& sums, const ScoreSums::Errors& errors) {
  Score score{sums.rows, sums.rows_of_unknown_class,
              share_of(errors.loss, sums.known_weight).value_or(0)};
  if (!has_scores(model.loss)) {
    score.rmse = std::sqrt(score.mean_loss);
  } else if (model.classes == 0) {
    score.rmse = std::sqrt(errors.squares / sums.weight);
    score.mae = errors.absolutes / sums.weight;
    const double variation = sums.label_squares - sums.label_sum * sums.label_sum / sums.weight;
    if (variation > 1e-12 * sums.label_squares) {
      score.r2 = 1 - errors.squares / variation;
    }
    if (traits_of(model.loss).has_log_link) {
      score.deviance = 2 * errors.loss;
    }
  } else {
    score.accuracy =
        std::accumulate(errors.correct.begin(), errors.correct.end(), 0.0) / sums.weight;
  }
  for (std::size_t at = 0; at < model.classes; ++at) {
    score.classes.push_back({sums.actual[at], share_of(errors.correct[at], errors.predicted[at]),
                             share_of(errors.correct[at], sums.actual[at])});
  }
  return score;
}

/// Sets the curve and its area. Rows with one key count as tied.
void add_roc(const ScoreSums& sums, Scores& scores) {
  constexpr double min_step = 0.02;
  const double negatives = sums.actual[0];
  const double positives = sums.actual[1];
  if (negatives <= 0 || positives <= 0) {
    return;
  }
  double area = 0;
  ChartPoint at;
  scores.roc = {at};
  for (auto bin = sums.bins.rbegin(); bin != sums.bins.rend(); ++bin) {
    const ChartPoint next{at.x + (bin->weight - bin->outcome) / negatives,
                          at.y + bin->outcome / positives};
    area += (next.x - at.x) * (next.y + at.y) / 2;
    at = next;
    if (at.x + at.y >= scores.roc.back().x + scores.roc.back().y + min_step ||
        bin + 1 == sums.bins.rend()) {
      scores.roc.push_back(at);
    }
  }
  scores.model.auc = std::clamp(area, 0.0, 1.0);
  if (scores.baseline && !sums.has_offsets) {
    scores.baseline->auc = 0.5;
  }
}

std::vector<ChartPoint> calibration_of(const ScoredModel& model, const ScoreSums& sums) {
  const double groups = model.classes == 0 ? 20 : 10;
  const double centre = centre_of(model);
  std::vector<ChartPoint> points;
  Bin group;
  double so_far = 0;
  for (const Bin& bin : sums.bins) {
    const double predicted =
        model.classes == 2 ? 1 / (1 + std::exp(-centre - bin.key)) : centre + bin.key;
    group = {group.key + bin.weight * predicted, group.weight + bin.weight,
             group.outcome + bin.outcome};
    const double before = std::exchange(so_far, so_far + bin.weight);
    const auto groups_in = [&](double weight) {
      return std::floor(groups * weight / sums.known_weight);
    };
    if (group.weight > 0 && (groups_in(so_far) > groups_in(before) || &bin == &sums.bins.back())) {
      points.push_back({group.key / group.weight, group.outcome / group.weight});
      group = {};
    }
  }
  return points;
}

}  // namespace

double decide(Loss loss, std::span<const double> scores) {
  if (task_of(loss) == Task::regression) {
    return traits_of(loss).has_log_link ? std::exp(std::min(scores[0], max_log_prediction))
                                        : scores[0];
  }
  if (scores.size() == 1) {
    return scores[0] > 0 ? 1 : 0;
  }
  return static_cast<double>(std::ranges::max_element(scores) - scores.begin());
}

ScoreSums ScoreSums::zeros(std::size_t classes) {
  const std::vector<double> for_each_class(classes);
  const Errors errors{.predicted = for_each_class, .correct = for_each_class};
  return {
      .actual = for_each_class,
      .confusion = std::vector<double>(classes <= max_classes_in_confusion ? classes * classes : 0),
      .model = errors,
      .baseline = errors};
}

bool ScoreSums::can_add(const ScoreSums& other) const {
  const auto fits = [this](const Errors& errors) {
    return errors.predicted.size() == actual.size() && errors.correct.size() == actual.size() &&
           errors.squares >= 0;
  };
  return other.actual.size() == actual.size() && other.confusion.size() == confusion.size() &&
         fits(other.model) && fits(other.baseline) && other.known_weight >= 0 &&
         (other.bins.empty() || other.known_weight > 0) &&
         std::ranges::is_sorted(other.bins, {}, &Bin::key);
}

void ScoreSums::add(const ScoreSums& other) {
  rows += other.rows;
  rows_of_unknown_class += other.rows_of_unknown_class;
  weight += other.weight;
  known_weight += other.known_weight;
  label_sum += other.label_sum;
  label_squares += other.label_squares;
  has_offsets = has_offsets || other.has_offsets;
  add_each(other.actual, actual);
  add_each(other.confusion, confusion);
  for (const auto errors : {&ScoreSums::model, &ScoreSums::baseline}) {
    Errors& total = this->*errors;
    total.loss += (other.*errors).loss;
    total.squares += (other.*errors).squares;
    total.absolutes += (other.*errors).absolutes;
    add_each((other.*errors).predicted, total.predicted);
    add_each((other.*errors).correct, total.correct);
  }
  const auto middle = bins.insert(bins.end(), other.bins.begin(), other.bins.end());
  std::ranges::inplace_merge(bins, middle, {}, &Bin::key);
  join_bins(bins);
}

Scorer::Scorer(ScoredModel model, Keys keys)
    : model_(std::move(model)),
      keys_(keys),
      centre_(centre_of(model_)),
      sums_(ScoreSums::zeros(model_.classes)) {}

void Scorer::add(std::span<const double> scores, double offset, std::optional<double> target,
                 double weight) {
  ++sums_.rows;
  sums_.weight += weight;
  sums_.has_offsets = sums_.has_offsets || offset != 0;
  if (!model_.baseline.empty()) {
    add_errors(model_.baseline, offset, target, weight, sums_.baseline);
  }
  const double decision = add_errors(scores, offset, target, weight, sums_.model);
  if (!target) {
    ++sums_.rows_of_unknown_class;
    return;
  }
  sums_.known_weight += weight;
  Bin bin{decision - centre_, weight, weight * *target};
  if (model_.classes == 0) {
    sums_.label_sum += weight * (*target - centre_);
    sums_.label_squares += weight * (*target - centre_) * (*target - centre_);
  } else {
    const auto actual = static_cast<std::size_t>(*target);
    const auto predicted = static_cast<std::size_t>(decision);
    sums_.actual[actual] += weight;
    if (!sums_.confusion.empty()) {
      sums_.confusion[actual * model_.classes + predicted] += weight;
    }
    // The softmax's derivative is a class's probability, less 1 for the true class.
    const double is_right = actual == predicted ? 1 : 0;
    bin = model_.classes == 2 ? Bin{scores[0] + offset - centre_, weight, bin.outcome}
                              : Bin{scratch_[predicted] + is_right, weight, weight * is_right};
  }
  if (weight > 0 && std::isfinite(bin.key)) {
    add_bin(bin);
  }
}

void Scorer::add_bin(Bin bin) {
  if (keys_ == Keys::coarse) {
    constexpr unsigned dropped_bits = 42;  // Ten of the mantissa's 52 bits are kept.
    const std::uint64_t leading = std::bit_cast<std::uint64_t>(bin.key) >> dropped_bits;
    bin.key = std::bit_cast<double>(leading << dropped_bits);
    if (const auto [known, is_new] = coarse_bins_.try_emplace(leading, sums_.bins.size());
        !is_new) {
      sums_.bins[known->second].weight += bin.weight;
      sums_.bins[known->second].outcome += bin.outcome;
      return;
    }
  }
  sums_.bins.push_back(bin);
}

/// Returns the decision, and leaves the loss's derivatives in `scratch_`.
double Scorer::add_errors(std::span<const double> scores, double offset,
                          std::optional<double> target, double weight, ScoreSums::Errors& errors) {
  scratch_.resize(scores.size());
  std::ranges::transform(scores, scratch_.begin(),
                         [offset](double score) { return score + offset; });
  const double decision = decide(model_.loss, scratch_);
  if (model_.classes > 0) {
    errors.predicted[static_cast<std::size_t>(decision)] += weight;
    errors.correct[static_cast<std::size_t>(decision)] += decision == target ? weight : 0;
  } else if (target) {
    errors.squares += weight * (decision - *target) * (decision - *target);
    errors.absolutes += weight * std::abs(decision - *target);
  }
  if (const auto evaluate = traits_of(model_.loss).evaluate_precisely; target) {
    errors.loss +=
        weight *
        (evaluate != nullptr ? evaluate(*target, scratch_, {1, model_.power}).value : decision);
  }
  return decision;
}

ScoreSums Scorer::take() && {
  std::ranges::sort(sums_.bins, {}, &Bin::key);
  join_bins(sums_.bins);
  return std::move(sums_);
}

bool Scores::fits(std::size_t classes) const {
  return model.classes.size() == classes && (!baseline || baseline->classes.size() == classes) &&
         (confusion.empty() || confusion.size() == classes * classes);
}

std::optional<Scores> to_scores(const ScoredModel& model, const ScoreSums& sums) {
  if (!(sums.weight > 0)) {
    return std::nullopt;
  }
  Scores scores{.model = score_of(model, sums, sums.model), .confusion = sums.confusion};
  if (!model.baseline.empty()) {
    scores.baseline = score_of(model, sums, sums.baseline);
  }
  if (model.classes == 2) {
    add_roc(sums, scores);
  }
  if (has_scores(model.loss) && (model.classes == 0 || traits_of(model.loss).has_probabilities)) {
    scores.calibration = calibration_of(model, sums);
  }
  return scores;
}

}  // namespace hearsay::internal
