#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "hearsay/basics.h"
#include "hearsay/error.h"
#include "hearsay/row.h"

namespace hearsay {
namespace internal {
struct LinearModel;
}

struct Prediction {
  /// The regressed number, or the class's label. If labels are text, the same as `position`.
  double value = 0;
  std::size_t position = 0;  ///< Of the class, in Model::classes().
  double score = 0;          ///< Of that class; with two classes, of the later one.
};

struct PredictFileOptions {
  /// Called for each row, in order. The probabilities are empty unless the loss is logistic.
  std::function<void(const Prediction&, std::span<const double> probabilities)> on_row{};
  std::function<void(const LogRecord&)> on_log{};
};

/// A linear model over raw feature values. It never changes, its copies are cheap, and any number
/// of threads may use it.
class HEARSAY_API Model {
 public:
  using Weights =
      Eigen::Map<const Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>,
                 Eigen::Unaligned, Eigen::OuterStride<>>;

  /// Throws InputError.
  static Model load(const std::filesystem::path& path);

  /// Replaces the file in one step. Throws std::system_error.
  void save(const std::filesystem::path& path) const;

  /// Features past the model's are ignored. It does not allocate.
  [[nodiscard]] Prediction predict(Row row) const;

  /// One for each class. Throws InputError unless the loss is logistic.
  [[nodiscard]] std::vector<double> probabilities(Row row) const;

  /// Reads a data file as the training data was read. Gives a score if it has labels.
  /// Throws InputError.
  std::optional<Score> predict_file(const std::filesystem::path& path,
                                    const PredictFileOptions& options = {}) const;

  [[nodiscard]] Loss loss() const;

  /// The labels as the data wrote them, ascending. Empty for regression.
  [[nodiscard]] std::vector<std::string> classes() const;

  /// A column for each feature, and a row for each class. Regression has one row, and so do two
  /// classes. The views last as long as this model or a copy of it.
  [[nodiscard]] Weights weights() const;
  [[nodiscard]] Weights intercepts() const;

  /// For the library's own use.
  explicit Model(std::shared_ptr<const internal::LinearModel> model) : model_(std::move(model)) {}

 private:
  std::shared_ptr<const internal::LinearModel> model_;
};

}  // namespace hearsay
