#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "algorithms/model/loss_traits.h"

// Scores come from sums over rows, so that nodes can combine theirs without sending a row.
namespace hearsay::internal {

/// What is scored.
struct ScoredModel {
  Loss loss = Loss::logistic;
  double power = 0;         ///< See LossShape.
  std::size_t classes = 0;  ///< Zero for regression.
  /// The intercepts of the model with no weights. Empty if there is none to compare with.
  std::vector<double> baseline{};
};

/// The class's position, or the predicted number, for one row's scores.
double decide(Loss loss, std::span<const double> scores);

struct ScoreSums {
  /// The weighted sums for one model.
  struct Errors {
    double loss = 0;
    double squares = 0;
    double absolutes = 0;
    std::vector<double> predicted{};  ///< For each class.
    std::vector<double> correct{};

    void serialize(auto& archive) { archive(loss, squares, absolutes, predicted, correct); }
  };

  /// The rows with about the same key, which is the score for two classes, the highest probability
  /// for more, and otherwise the prediction. Keys are relative to the baseline's.
  struct Bin {
    double key = 0;
    double weight = 0;
    double outcome = 0;  ///< The sum of 1 for the second or the right class, or of the label.

    void serialize(auto& archive) { archive(key, weight, outcome); }
  };

  static constexpr std::size_t max_classes_in_confusion = 26;

  std::uint64_t rows = 0;
  std::uint64_t rows_of_unknown_class = 0;
  double weight = 0;
  double known_weight = 0;
  double label_sum = 0;  ///< Like the keys, these two are relative to the baseline's prediction.
  double label_squares = 0;
  bool has_offsets = false;
  std::vector<double> actual{};     ///< For each class.
  std::vector<double> confusion{};  ///< By actual class, then predicted. Empty for many classes.
  Errors model{};
  Errors baseline{};
  std::vector<Bin> bins{};  ///< Ascending, with distinct keys.

  static ScoreSums zeros(std::size_t classes);

  /// Whether the two have the same dimensions, and `other` is in order.
  [[nodiscard]] bool can_add(const ScoreSums& other) const;
  void add(const ScoreSums& other);

  void serialize(auto& archive) {
    archive(rows, rows_of_unknown_class, weight, known_weight, label_sum, label_squares,
            has_offsets, actual, confusion, model, baseline, bins);
  }
};

class Scorer {
 public:
  /// Coarse keys are rounded to three digits, so that the sums do not grow with the rows.
  enum class Keys { exact, coarse };

  explicit Scorer(ScoredModel model, Keys keys = Keys::exact);

  /// `scores` lack the offset. `target` is empty for a class that the model does not have.
  void add(std::span<const double> scores, double offset, std::optional<double> target,
           double weight);

  ScoreSums take() &&;

 private:
  double add_errors(std::span<const double> scores, double offset, std::optional<double> target,
                    double weight, ScoreSums::Errors& errors);
  void add_bin(ScoreSums::Bin bin);

  ScoredModel model_;
  Keys keys_;
  double centre_;
  ScoreSums sums_;
  /// The position of each coarse bin in the sums, by the leading bits of its key.
  std::unordered_map<std::uint64_t, std::size_t> coarse_bins_;
  std::vector<double> scratch_;
};

struct ChartPoint {
  double x = 0;
  double y = 0;

  void serialize(auto& archive) { archive(x, y); }
};

/// A model's scores on some rows, beside those of the intercept alone.
struct Scores {
  Score model;
  std::optional<Score> baseline{};
  std::vector<double> confusion{};  ///< As in ScoreSums.
  std::vector<ChartPoint> roc{};    ///< The false and the true positive rate.
  /// For groups of rows of equal weight: the mean prediction or probability, and the mean outcome.
  std::vector<ChartPoint> calibration{};

  /// Whether its lists are for this many classes. Call it on any scores from a peer or a file.
  [[nodiscard]] bool fits(std::size_t classes) const;

  void serialize(auto& archive) { archive(model, baseline, confusion, roc, calibration); }
};

/// Returns nothing if the rows have no weight.
std::optional<Scores> to_scores(const ScoredModel& model, const ScoreSums& sums);

}  // namespace hearsay::internal
