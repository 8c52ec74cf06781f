#include "runtime/output/effects.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <unsupported/Eigen/SpecialFunctions>

#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

/// The chance of a value at least this far from zero: under Student's t, or under the normal
/// distribution if `freedom` is zero.
double two_sided_tail(double value, double freedom) {
  return freedom > 0 ? Eigen::numext::betainc(freedom / 2, 0.5, freedom / (freedom + value * value))
                     : std::erfc(std::abs(value) / std::numbers::sqrt2);
}

/// The value whose tail is 5%.
double critical_value(double freedom) {
  double low = 1;
  double high = 1e4;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (two_sided_tail(middle, freedom) > 0.05 ? low : high) = middle;
  }
  return high;
}

class EffectLister {
 public:
  explicit EffectLister(const LinearModel& model)
      : model_(model),
        parameters_(model.widened()),
        errors_(model.details.inference.errors),
        critical_(critical_value(model.details.inference.degrees_of_freedom)) {
    for (Eigen::Index first = 0; const Column& column : model.encoding->columns) {
      ends_.push_back(first += static_cast<Eigen::Index>(column.features()));
    }
  }

  /// What the parameters are sorted by. Negative for a feature that no training row had.
  [[nodiscard]] double size_of(Eigen::Index output, Eigen::Index feature) const {
    const double size = std::abs(parameters_(output, feature));
    const double deviation = deviation_of(feature).value_or(size > 0 ? 1 : 0);
    return size > 0 || deviation > 0 ? size * deviation : -1;
  }

  [[nodiscard]] WeightEffect effect_of(Eigen::Index output, Eigen::Index feature) const {
    WeightEffect effect{.column = "(intercept)", .weight = parameters_(output, feature)};
    if (feature < parameters_.cols() - 1) {
      set_names(feature, effect);
      effect.is_held = is_held(feature);
      if (const std::optional<double> deviation = deviation_of(feature)) {
        effect.standardised = effect.weight * *deviation;
      }
    }
    if (parameters_.rows() > 1) {
      effect.class_name =
          model_.encoding->label_text(model_.classes[static_cast<std::size_t>(output)]);
    }
    if (const double error = errors_.size() > 0 ? errors_(output, feature) : 0; error > 0) {
      effect.test = {
          error, effect.weight - critical_ * error, effect.weight + critical_ * error,
          two_sided_tail(effect.weight / error, model_.details.inference.degrees_of_freedom)};
    }
    return effect;
  }

 private:
  [[nodiscard]] std::optional<double> deviation_of(Eigen::Index feature) const {
    const std::vector<float>& all = model_.details.deviations;
    return all.empty() ? std::nullopt
                       : std::optional<double>(all[static_cast<std::size_t>(feature)]);
  }

  [[nodiscard]] bool is_held(Eigen::Index feature) const {
    return errors_.size() > 0 && deviation_of(feature) > 0 && (errors_.col(feature) == 0).all() &&
           (parameters_.col(feature) == 0).all();
  }

  void set_names(Eigen::Index feature, WeightEffect& effect) const {
    const auto end = std::ranges::upper_bound(ends_, feature);
    if (end == ends_.end()) {
      effect.column = fmt::format("feature {}", feature + model_.first_index);
      return;
    }
    const Column& column = model_.encoding->columns[static_cast<std::size_t>(end - ends_.begin())];
    const Eigen::Index first = *end - static_cast<Eigen::Index>(column.features());
    effect.column = model_.encoding->has_header ? column.name : "column " + column.name;
    if (column.kind == Column::Kind::words) {
      effect.category = fmt::format("word {}", feature - first);
    } else if (column.kind == Column::Kind::category) {
      effect.category = column.categories[static_cast<std::size_t>(feature - first)];
      Eigen::Index level = errors_.size() > 0 ? first : *end;
      while (level < *end && !is_held(level)) {
        ++level;
      }
      if (level < *end) {
        effect.reference = column.categories[static_cast<std::size_t>(level - first)];
      } else if (errors_.size() > 0 && (errors_.rightCols(1) > 0).any()) {
        // Every level can have a weight beside an intercept only if some rows have no level.
        effect.reference = "(missing)";
      }
    }
  }

  const LinearModel& model_;
  Doubles parameters_;
  const Doubles& errors_;
  double critical_;
  std::vector<Eigen::Index> ends_;  ///< For each column, the feature after its last.
};

}  // namespace

WeightEffects effects_of(const LinearModel& model, std::size_t max_listed) {
  struct Place {
    double size;
    Eigen::Index output;
    Eigen::Index feature;
  };
  const EffectLister lister(model);
  const auto width = static_cast<Eigen::Index>(model.width());
  WeightEffects effects;
  std::vector<Place> places;
  for (Eigen::Index output = 0; output < model.parameters.rows(); ++output) {
    effects.intercepts.push_back(lister.effect_of(output, width));
    for (Eigen::Index feature = 0; feature < width; ++feature) {
      if (const double size = lister.size_of(output, feature); size >= 0) {
        places.push_back({size, output, feature});
      }
    }
  }
  const auto listed = static_cast<std::ptrdiff_t>(std::min(max_listed, places.size()));
  std::ranges::partial_sort(places, places.begin() + listed, {}, [](const Place& place) {
    return std::tuple(-place.size, place.feature, place.output);
  });
  for (auto place = places.begin(); place != places.begin() + listed; ++place) {
    effects.largest.push_back(lister.effect_of(place->output, place->feature));
  }
  effects.left_out = places.size() - effects.largest.size();
  return effects;
}

std::string meaning_of_score(const LinearModel& model) {
  const Column* column = model.encoding->label_column();
  const std::string label =
      column != nullptr && model.encoding->has_header ? quote(column->name) : "the label";
  if (!has_scores(model.loss)) {
    return "the coordinates of a point";
  }
  if (model.classes.empty()) {
    return traits_of(model.loss).has_log_link ? "the logarithm of the mean of " + label : label;
  }
  if (model.classes.size() > 2) {
    return "each class's score, where only differences between classes matter";
  }
  return fmt::format("the {} of {} against {}",
                     traits_of(model.loss).has_probabilities ? "log-odds" : "score",
                     quote(model.encoding->label_text(model.classes[1])),
                     quote(model.encoding->label_text(model.classes[0])));
}

}  // namespace hearsay::internal
