#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "algorithms/model/matrix.h"
#include "data/schema.h"
#include "hearsay/basics.h"

// Everything that the code knows about each loss. To add a loss, add an enumerator to Loss, a row
// to `loss_table`, and the row's functions to loss.cpp and precise_loss.cpp.
namespace hearsay::internal {

/// What a loss is a function of.
enum class LossInput {
  scores,    ///< A row's linear scores and its label.
  distance,  ///< The squared distance from a row to the weights. Labels are not used.
  custom,    ///< The weights alone, through the user's Objective.
};

/// The size of the labels. Class labels have size 1.
struct LabelScale {
  double root_mean_square = 1;
  double mean_square = 1;
  double classes = 2;
};

/// One row's loss in 64 bits. Newton's method needs a second derivative, so it minimises a smoothed
/// version of a non-smooth loss. For a smooth loss, `smoothed` equals `value` and `slack` is zero.
struct RowLoss {
  double value = 0;
  double smoothed = 0;
  /// value + conjugate(r) - r * scores, where r is the smoothed loss's derivative. It is the row's
  /// part of the duality gap.
  double slack = 0;
  /// With one score, the smoothed loss's second derivative. With several, the factor c in its
  /// Hessian c (diag(p) - p p'), where p is r with 1 added for the true class.
  double curvature = 0;
};

/// The numbers that select one loss from a family.
struct LossShape {
  double smoothing = 1;  ///< Positive. The width of a non-smooth loss's rounded corner.
  double power = 0;      ///< Under a log link, a label's variance is its mean to this power.
};

/// Under a log link, scores are limited to this size.
inline constexpr double max_log_prediction = 100;

/// The labels that a regression loss accepts.
enum class LabelRange { any, not_negative, positive };

struct LossTraits {
  Loss loss;
  std::string_view name;  ///< As job files and model files spell it.
  Task task;
  LossInput input = LossInput::scores;

  /// Returns the loss summed over a batch, and replaces each score with the derivative in it. If it
  /// is null, evaluate_precisely is used for each row.
  double (*evaluate_batch)(std::span<const float> targets, Matrix& scores) = nullptr;
  /// The same for one example with one score, for online learning. Null if it cannot learn online.
  double (*evaluate_one)(float target, float& score) = nullptr;
  /// One example in 64 bits. Replaces each score with the smoothed loss's derivative in it. Null if
  /// it has no scores.
  RowLoss (*evaluate_precisely)(double target, std::span<double> scores, LossShape shape) = nullptr;
  /// The intercepts that training starts from. Null if they are zero.
  PerOutput (*initial_intercepts)(const Schema& schema) = nullptr;
  /// Roughly the mean loss of a model with no weights. Null if it has no scores.
  double (*untrained_value)(const LabelScale& labels) = nullptr;

  bool is_nonsmooth = false;       ///< Its derivative jumps somewhere.
  bool is_quadratic = false;       ///< Its derivative grows with the error; otherwise it is <= 1.
  bool has_probabilities = false;  ///< The softmax of its scores gives class probabilities.
  bool has_log_link = false;       ///< It predicts the exponential of the score.
  double power = 0;                ///< See LossShape. Zero under a log link means model.power.
  LabelRange labels = LabelRange::any;

  /// Upper bounds on the second derivative of a smooth loss, with one score and with several.
  double max_curvature = 0;
  double max_multiclass_curvature = 0;

  /// Typical values on standardised features, from which the default step of a round-based method
  /// is chosen. Classifiers are far flatter near their optimum than the bounds above.
  /// docs/algorithms.md says where the values come from.
  double typical_curvature = 0;
  double typical_distance = 1;          ///< From the start to the optimum, in units of a score.
  double typical_heterogeneity = 0.05;  ///< Gradient variance between shards, over that of a row.

  std::string_view liblinear_solver{};  ///< Empty if LIBLINEAR has no such model.
};

namespace losses {

double logistic_batch(std::span<const float> targets, Matrix& scores);
double squared_batch(std::span<const float> targets, Matrix& scores);
double absolute_batch(std::span<const float> targets, Matrix& scores);
double hinge_batch(std::span<const float> targets, Matrix& scores);
/// For a loss whose "score" is already the row's loss.
double identity_batch(std::span<const float> targets, Matrix& scores);

double logistic_one(float target, float& score);
double squared_one(float target, float& score);
double absolute_one(float target, float& score);
double hinge_one(float target, float& score);

RowLoss logistic_precisely(double target, std::span<double> scores, LossShape shape);
RowLoss squared_precisely(double target, std::span<double> scores, LossShape shape);
RowLoss absolute_precisely(double target, std::span<double> scores, LossShape shape);
RowLoss hinge_precisely(double target, std::span<double> scores, LossShape shape);
RowLoss tweedie_precisely(double target, std::span<double> scores, LossShape shape);

PerOutput class_log_odds(const Schema& schema);
PerOutput label_mean(const Schema& schema);
PerOutput log_label_mean(const Schema& schema);

double log_classes(const LabelScale& labels);
double half_mean_square(const LabelScale& labels);
double root_mean_square(const LabelScale& labels);

}  // namespace losses

/// The loss is half the deviance. Its curvature has no bound, so steps are chosen from the labels.
constexpr LossTraits tweedie_family(Loss loss, std::string_view name, double power,
                                    LabelRange labels) {
  return {.loss = loss,
          .name = name,
          .task = Task::regression,
          .evaluate_precisely = losses::tweedie_precisely,
          .initial_intercepts = losses::log_label_mean,
          .has_log_link = true,
          .power = power,
          .labels = labels,
          .typical_curvature = 2,
          .typical_distance = 3};
}

/// One row for each loss, in the order of the enumerators.
inline constexpr std::array loss_table{
    LossTraits{.loss = Loss::logistic,
               .name = "logistic",
               .task = Task::classification,
               .evaluate_batch = losses::logistic_batch,
               .evaluate_one = losses::logistic_one,
               .evaluate_precisely = losses::logistic_precisely,
               .initial_intercepts = losses::class_log_odds,
               .untrained_value = losses::log_classes,
               .has_probabilities = true,
               .max_curvature = 0.25,
               .max_multiclass_curvature = 0.5,
               .typical_curvature = 0.01,
               .typical_distance = 30,
               .liblinear_solver = "L2R_LR"},
    LossTraits{.loss = Loss::squared,
               .name = "squared",
               .task = Task::regression,
               .evaluate_batch = losses::squared_batch,
               .evaluate_one = losses::squared_one,
               .evaluate_precisely = losses::squared_precisely,
               .initial_intercepts = losses::label_mean,
               .untrained_value = losses::half_mean_square,
               .is_quadratic = true,
               .max_curvature = 1,
               .typical_curvature = 1,
               .typical_distance = 10,
               .liblinear_solver = "L2R_L2LOSS_SVR"},
    LossTraits{.loss = Loss::absolute,
               .name = "absolute",
               .task = Task::regression,
               .evaluate_batch = losses::absolute_batch,
               .evaluate_one = losses::absolute_one,
               .evaluate_precisely = losses::absolute_precisely,
               .initial_intercepts = losses::label_mean,
               .untrained_value = losses::root_mean_square,
               .is_nonsmooth = true,
               .typical_curvature = 0.7,
               .typical_distance = 10,
               .liblinear_solver = "L2R_L2LOSS_SVR"},
    LossTraits{.loss = Loss::hinge,
               .name = "hinge",
               .task = Task::classification,
               .evaluate_batch = losses::hinge_batch,
               .evaluate_one = losses::hinge_one,
               .evaluate_precisely = losses::hinge_precisely,
               .untrained_value = losses::root_mean_square,
               .is_nonsmooth = true,
               .typical_curvature = 0.02,
               .typical_distance = 10,
               .liblinear_solver = "L2R_L1LOSS_SVC_DUAL"},
    LossTraits{.loss = Loss::distance,
               .name = "distance",
               .task = Task::regression,
               .input = LossInput::distance,
               .evaluate_batch = losses::identity_batch,
               .is_quadratic = true,
               .max_curvature = 2,
               .typical_curvature = 2,
               .typical_heterogeneity = 0.5},
    LossTraits{.loss = Loss::custom,
               .name = "custom",
               .task = Task::regression,
               .input = LossInput::custom,
               .evaluate_batch = losses::identity_batch,
               .is_nonsmooth = true},
    tweedie_family(Loss::poisson, "poisson", 1, LabelRange::not_negative),
    tweedie_family(Loss::gamma, "gamma", 2, LabelRange::positive),
    tweedie_family(Loss::tweedie, "tweedie", 0, LabelRange::not_negative),
};

constexpr const LossTraits& traits_of(Loss loss) {
  return loss_table.at(static_cast<std::size_t>(loss));
}

static_assert(
    [] {
      bool is_ordered = true;
      for (std::size_t index = 0; const LossTraits& row : loss_table) {
        is_ordered = is_ordered && static_cast<std::size_t>(row.loss) == index++;
      }
      return is_ordered;
    }(),
    "the rows of loss_table must be in the order of the enumerators of Loss");

/// The names of the built-in losses that pass a test, for a message: "a, b or c".
std::string loss_names(bool (*is_wanted)(const LossTraits&));

constexpr Task task_of(Loss loss) { return traits_of(loss).task; }

constexpr bool is_in_range(Loss loss, double label) {
  const LabelRange range = traits_of(loss).labels;
  return range == LabelRange::any || label > 0 || (range == LabelRange::not_negative && label == 0);
}

constexpr bool has_scores(Loss loss) { return traits_of(loss).input == LossInput::scores; }

}  // namespace hearsay::internal
