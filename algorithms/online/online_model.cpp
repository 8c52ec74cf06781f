#include "algorithms/online/online_model.h"

#include <algorithm>
#include <utility>

#include "algorithms/model/errors.h"
#include "algorithms/model/loss.h"
#include "algorithms/online/first_rows.h"

namespace hearsay::internal {
namespace {

constexpr double step_multiplier = 0.8;
// Added to each sum of squared gradients, so that a rare feature's first steps are not full-sized
// however small its gradients are.
constexpr float prior_squares = 1.5F;
// After a feature has occurred this many times, a far larger value is treated as an outlier.
constexpr std::uint8_t warm_up_occurrences = 100;
// After this many values in a row that are far below a scale, it is taken to be an outlier's.
constexpr std::uint8_t max_tiny_run = 64;
// A weight of the initial model starts with the evidence of about a thousand rows.
constexpr float initial_squares = 100;
// So that a replica with an initial model is ahead of one with nothing.
constexpr double initial_rows = 0.5;
constexpr float min_size = 1e-15F;
constexpr double max_mean_window = 1e5;

}  // namespace

OnlineModel::OnlineModel(ModelOptions options, Eigen::Index outputs, Eigen::Index features,
                         double memory_rows)
    : options_(std::move(options)),
      memory_rows_(memory_rows),
      own_(ReplicaState::zeros(outputs, features + 1)),
      centre_places_(static_cast<std::size_t>(features)),
      occurrences_(static_cast<std::size_t>(features) + 1),
      derivatives_(static_cast<std::size_t>(outputs)),
      scores_(derivatives_.size()) {}

void OnlineModel::start_from(Doubles parameters) {
  own_.initial = std::move(parameters);
  // Centring the label keeps the digits of a large intercept.
  own_.centres.label = is_regression() ? intercept_of(own_.initial)[0] : 0;
  restart();
}

std::span<const double> OnlineModel::learn(const Dataset& rows, std::size_t row,
                                           BatchStats& batch_stats) {
  const auto& sparse = std::get<SparseRows>(rows.rows);
  const double label = rows.labels[row];
  const double weight = rows.weight_of(row);
  if (row + 1 < sparse.size()) {
    prefetch(sparse, row + 1);
  }
  read_row(sparse, row);
  compute_scores();
  std::ranges::transform(derivatives_, scores_.begin(),
                         [this](float score) { return own_.centres.label + score; });
  ++batch_stats.rows;
  if (std::isnan(label) || weight == 0) {
    return scores_;
  }
  count_loss(label, weight, batch_stats);
  if (is_provisional(own_)) {
    std::get<SparseRows>(first_rows_.rows).append(sparse, row, row + 1);
    first_rows_.labels.push_back(label);
    first_rows_.weights.push_back(weight);
    relearn_first_rows();
  } else {
    update(admit_label(label), weight);
  }
  return scores_;
}

// Scoring.

/// A wide model is not in the cache, so what a row will need is fetched during the row before it.
void OnlineModel::prefetch(const SparseRows& rows, std::size_t row) const {
  rows.for_each(row, [this](FeatureIndex feature, float /*value*/) {
    __builtin_prefetch(&own_.weights(0, feature));
    __builtin_prefetch(&own_.squares(0, feature));
    __builtin_prefetch(&own_.feature_scale(feature));
    __builtin_prefetch(&occurrences_[feature]);
  });
}

void OnlineModel::read_row(const SparseRows& rows, std::size_t row) {
  const Centres& centres = own_.centres;
  const auto add = [this](Eigen::Index column, double value) {
    if (std::abs(value) > min_size) {
      Entry& entry = entries_.emplace_back();
      entry.column = column;
      entry.value = static_cast<float>(value);
    }
  };
  entries_.clear();
  centred_.assign(centres.features.size(), 0);
  rows.for_each_precisely(row, [&](FeatureIndex feature, double value) {
    if (const std::uint32_t place = centred_.empty() ? 0 : centre_places_[feature]; place > 0) {
      centred_[place - 1] = value;
    } else {
      add(feature, value);
    }
  });
  for (std::size_t at = 0; at < centred_.size(); ++at) {
    add(centres.features[at], centred_[at] - centres.values[at]);
  }
  add(own_.weights.cols() - 1, options_.has_intercept() ? 1 : 0);
}

/// Puts the centred scores in `derivatives_`.
void OnlineModel::compute_scores() {
  for (Eigen::Index output = 0; float& score : derivatives_) {
    const float* weights = &own_.weights(output++, 0);
    score = 0;
    for (const Entry& entry : entries_) {
      score += weights[entry.column] * entry.value;
    }
  }
}

void OnlineModel::count_loss(double label, double weight, BatchStats& batch_stats) {
  moves_ = derivatives_;
  const double loss = replace_scores_with_derivatives(
      options_.loss, static_cast<float>(label - own_.centres.label), moves_);
  if (!std::isfinite(loss)) {
    throw Divergence("the loss is no longer finite");
  }
  const auto best = scores_.size() > 1 ? std::ranges::max_element(scores_) - scores_.begin()
                                       : (scores_.front() > 0 ? 1 : 0);
  batch_stats.weight += weight;
  batch_stats.loss_sum += weight * loss;
  batch_stats.correct += !is_regression() && static_cast<double>(best) == label ? weight : 0;
}

// The first rows.

void OnlineModel::relearn_first_rows() {
  const auto& rows = std::get<SparseRows>(first_rows_.rows);
  const LabelSpread spread = is_regression() ? spread_of(first_rows_.labels) : LabelSpread{};
  own_.label_mean = spread.median;
  own_.label_variance = spread.variance;
  own_.centres = options_.has_intercept() ? feature_centres(rows) : Centres{};
  own_.centres.label = options_.has_intercept() ? spread.median : 0;
  restart();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    read_row(rows, row);
    for (const Entry& entry : entries_) {
      own_.feature_scale(entry.column) =
          std::max(own_.feature_scale(entry.column), std::abs(entry.value));
    }
  }
  learn_first_rows();
}

/// Goes back to the initial model, under the present centres.
void OnlineModel::restart() {
  own_.weights.setZero();
  own_.squares.setZero();
  own_.feature_scale.setZero();
  own_.rows = own_.square_norm = deferred_rows_ = 0;
  std::ranges::fill(occurrences_, Occurrences{});
  index_centres();
  if (own_.initial.size() > 0) {
    has_initial_weights_ = true;
    own_.weights = own_.initial.cast<float>();
    intercept_of(own_.weights) =
        (intercept_of(own_.initial) + intercept_shift(own_.centres, own_.initial)).cast<float>();
    own_.squares = (own_.weights != 0).cast<float>() * initial_squares * square_gradient_unit();
    own_.rows = initial_rows;
  }
}

void OnlineModel::learn_first_rows() {
  for (std::size_t row = 0; row < first_rows_.size(); ++row) {
    read_row(std::get<SparseRows>(first_rows_.rows), row);
    update(clipped(first_rows_.labels[row]), first_rows_.weights[row]);
  }
  if (!is_provisional(own_)) {
    first_rows_ = {};
    own_.initial = {};
  }
}

void OnlineModel::index_centres() {
  std::ranges::fill(centre_places_, 0);
  for (std::uint32_t place = 0; const FeatureIndex feature : own_.centres.features) {
    centre_places_[feature] = ++place;
  }
}

// Steps.

/// Returns the label to learn from, and counts it in the labels' mean and variance.
double OnlineModel::admit_label(double label) {
  if (!is_regression()) {
    return label;
  }
  double gap = clipped(label) - own_.label_mean;
  if (const double deviation = label - own_.label_mean;
      own_.label_variance == 0 && deviation != 0) {
    // With no spread to judge by, one different label may be a mistake. A second one is believed.
    gap = std::clamp(deviation, -lone_deviation_, lone_deviation_);
    lone_deviation_ = std::abs(deviation);
  }
  const double admitted = own_.label_mean + gap;
  const double part = 1 / std::min(own_.rows + 1, max_mean_window);
  own_.label_mean += part * gap;
  own_.label_variance = (1 - part) * (own_.label_variance + part * gap * gap);
  return admitted;
}

// The limit grows as the root of the rows. So one label raises the variance by at most a fixed
// share, and yet labels that are large but recur are eventually taken as they are.
double OnlineModel::clipped(double label) const {
  constexpr double min_deviations = 5;
  const double deviations =
      std::max(min_deviations, std::sqrt(std::min(own_.rows, max_mean_window)) / 4);
  const double limit = deviations * std::sqrt(own_.label_variance);
  return is_regression() ? std::clamp(label, own_.label_mean - limit, own_.label_mean + limit)
                         : label;
}

void OnlineModel::update(double label, double weight) {
  ++own_.rows;
  deferred_rows_ += weight;
  float square_norm = 0;
  for (Entry& entry : entries_) {
    update_feature_scale(entry.column, std::abs(entry.value));
    entry.inverse_scale = 1 / own_.feature_scale(entry.column);
    square_norm += std::min(1.0F, std::pow(entry.value * entry.inverse_scale, 2.0F));
  }
  own_.square_norm +=
      (square_norm - own_.square_norm) / std::clamp(std::floor(own_.rows), 1.0, max_mean_window);

  // A heavy row is taken in parts that double, each with a fresh gradient, so that it cannot
  // overshoot.
  const auto target = static_cast<float>(label - own_.centres.label);
  for (double taken = 0; taken < weight;) {
    const double part = std::min(std::max(taken, 1.0), weight - taken);
    taken += std::max(taken, 1.0);
    compute_scores();
    const float error = std::abs(derivatives_.front() - target);
    replace_scores_with_derivatives(options_.loss, target, derivatives_);
    for (Eigen::Index output = 0; const float derivative : derivatives_) {
      if (std::abs(derivative) > min_size) {
        step(output, derivative, static_cast<float>(part), error);
      }
      ++output;
    }
  }
}

/// During warm-up, a new largest value shrinks a learned weight in proportion, so that it
/// contributes as much to the score as the previous largest value did.
void OnlineModel::update_feature_scale(Eigen::Index column, float size) {
  float& feature_scale = own_.feature_scale(column);
  auto& [occurrences, tiny_run] = occurrences_[static_cast<std::size_t>(column)];
  occurrences = static_cast<std::uint8_t>(std::min(occurrences + 1, int{warm_up_occurrences}));
  if (size * wrong_scale_ratio > feature_scale) {
    tiny_run = 0;
  } else if (++tiny_run == max_tiny_run) {
    tiny_run = 0;
    feature_scale /= wrong_scale_ratio;
  }
  if (size <= feature_scale) {
    return;
  }
  const bool has_evidence =
      own_.squares.col(column).maxCoeff() >= initial_squares * square_gradient_unit();
  // The evidence for an initial weight says nothing of its feature's scale.
  if (feature_scale > 0 &&
      (occurrences == warm_up_occurrences || (has_evidence && !has_initial_weights_))) {
    feature_scale = std::min(size, 2 * feature_scale);
    return;
  }
  if (feature_scale > 0 && !has_initial_weights_) {
    own_.weights.col(column) *= feature_scale / size;
  }
  feature_scale = size;
}

/// `error` is how far a regressed score is from its label.
void OnlineModel::step(Eigen::Index output, float derivative, float weight, float error) {
  float* weights = &own_.weights(output, 0);
  float* squares = &own_.squares(output, 0);
  const float base = weight * base_step();
  const float unit = square_gradient_unit();
  // Averaging leaves each replica its share of the squares, so it takes that share of the prior.
  const float prior = prior_squares * unit / replicas_ + min_size * min_size;
  // A feature that is an outlier can make the error huge, which would shrink all later steps.
  const float max_derivative = 10 * std::sqrt(unit);
  const float clipped_derivative = std::clamp(derivative, -max_derivative, max_derivative);
  float score_change = 0;
  moves_.clear();
  for (const Entry& entry : entries_) {
    const float gradient =
        clipped_derivative * std::clamp(entry.value * entry.inverse_scale, -1.0F, 1.0F);
    const float square = weight * gradient * gradient;
    squares[entry.column] += square;
    // Cancels the replica factor on a weight's first step: averaging does not dilute that step,
    // since no peer has more evidence for the weight.
    const float root = std::sqrt(prior + squares[entry.column] + (replicas_ - 1) * square);
    moves_.push_back(base * gradient * entry.inverse_scale / root);
    score_change += moves_.back() * entry.value;
  }
  // No step takes a regressed score past its label.
  const bool overshoots = is_regression() && std::abs(score_change) > error;
  const float part = overshoots ? error / std::abs(score_change) : 1;
  for (std::size_t at = 0; at < entries_.size(); ++at) {
    weights[entries_[at].column] -= part * moves_[at];
  }
}

bool OnlineModel::is_regression() const { return task_of(options_.loss) == Task::regression; }

float OnlineModel::square_gradient_unit() const {
  return traits_of(options_.loss).is_quadratic ? static_cast<float>(own_.label_variance) : 1;
}

float OnlineModel::base_step() const {
  return static_cast<float>(step_multiplier * std::sqrt(square_score_unit() * replicas_ /
                                                        std::max(own_.square_norm, 1.0)));
}

void OnlineModel::apply_deferred() {
  const double rows = std::exchange(deferred_rows_, 0);
  if (rows == 0 || (options_.l2 == 0 && options_.l1 == 0 && memory_rows_ == 0)) {
    return;
  }
  const auto l2 = static_cast<float>(options_.l2 * rows) * base_step();
  const auto l1 = static_cast<float>(options_.l1 * rows) * base_step();
  const auto kept =
      memory_rows_ > 0 ? static_cast<float>(std::exp(-rows * replicas_ / memory_rows_)) : 1;
  const float prior = prior_squares * square_gradient_unit();
  const Eigen::Index features = own_.weights.cols() - 1;
  const auto scale = own_.feature_scale.row(0).head(features);
  for (Eigen::Index output = 0; output < own_.weights.rows(); ++output) {
    auto weights = own_.weights.row(output).head(features);
    // A feature with no scale has not occurred, so its weight is 0 or is the initial model's.
    const auto prox_weight = (scale > 0).select(
        (scale.square() * (prior + own_.squares.row(output).head(features)).sqrt()).min(1e30F) +
            min_size * min_size,
        1e30F);
    if (l1 > 0) {
      weights -= weights.min(l1 / prox_weight).max(-l1 / prox_weight);
    }
    weights *= kept / (1 + l2 / prox_weight);
    // Weights that keep decaying would become subnormal numbers, which are slow.
    weights = (weights.abs() < 1e-30F).select(0.0F, weights);
  }
  if (kept < 1) {
    own_.squares = (own_.squares < 1e-20F).select(0.0F, kept * own_.squares);
  }
}

// Other states.

bool OnlineModel::adopt(ReplicaState theirs) {
  own_ = std::move(theirs);
  index_centres();
  const bool has_own_rows = first_rows_.size() > 0;
  if (is_provisional(own_)) {
    return false;
  }
  learn_first_rows();
  return has_own_rows;
}

void OnlineModel::blend(ReplicaState theirs) {
  const bool recentres = own_.centres < theirs.centres;
  own_.blend(std::move(theirs));
  if (recentres) {
    index_centres();
  }
}

void OnlineModel::load(const State& state) {
  first_rows_ = own_.load(state);
  // The older formats kept no first rows, so their model cannot be learned afresh.
  if (!state.lists.empty() && own_.rows > 0) {
    own_.rows = std::max(own_.rows, provisional_rows);
  }
  index_centres();
}

}  // namespace hearsay::internal
