#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "hearsay/basics.h"
#include "hearsay/error.h"
#include "hearsay/prediction.h"
#include "hearsay/row.h"
#include "hearsay/views.h"

namespace hearsay {
namespace internal {
struct LinearModel;
}

struct PredictFileOptions {
  /// Called for each row, in file order. `probabilities` has one entry per class if the loss is
  /// logistic, and is empty otherwise.
  std::function<void(const Prediction&, std::span<const double> probabilities)> on_row{};
  /// Receives log messages, such as warnings about the file.
  std::function<void(const LogRecord&)> on_log{};
  /// Job keys that say how the file is written, such as data.decimal or data.date_order.
  std::vector<Setting> settings{};
  /// Columns of a table, such as an id, whose cells go to `on_kept` before each call of `on_row`.
  std::vector<std::string> keep{};
  std::function<void(std::span<const std::string> names, std::span<const std::string> cells)>
      on_kept{};
};

/// A model's predictions, with a row for each row that it was given.
struct BatchPrediction {
  Eigen::VectorXd values{};  ///< See Prediction::value.
  Eigen::MatrixXd scores{};  ///< A column for each row of the weights.
  /// A column for each class if the loss is logistic, and otherwise none.
  Eigen::MatrixXd probabilities{};
  std::vector<std::string> warnings{};  ///< Of categories that training never saw.
};

/// A trained linear model, which takes raw (not standardised) feature values. It is immutable,
/// cheap to copy, and safe to use from any number of threads.
class HEARSAY_API Model {
 public:
  using Weights =
      Eigen::Map<const Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>,
                 Eigen::Unaligned, Eigen::OuterStride<>>;

  /// Reads a model file, such as a job's model.json. Throws InputError.
  static Model load(const std::filesystem::path& path);

  /// Writes a model file, atomically replacing any file at `path`. Throws std::system_error.
  void save(const std::filesystem::path& path) const;

  /// The same as load() and save(), on the text of a model file.
  static Model from_json(std::string_view text);
  [[nodiscard]] std::string to_json() const;

  /// Predicts one row. Features beyond the model's width are ignored, and only a record can have an
  /// offset. It allocates no memory, except for a record of a table's columns.
  [[nodiscard]] Prediction predict(Row row) const;

  /// Predicts each row of a range of rows, or of an Eigen matrix.
  template <class Rows>
  [[nodiscard]] std::vector<Prediction> predict_all(const Rows& rows) const {
    std::vector<Prediction> predictions;
    if constexpr (requires { rows.rowwise(); }) {
      for (Eigen::Index row = 0; row < rows.rows(); ++row) {
        predictions.push_back(predict(rows.row(row)));
      }
    } else {
      for (const auto& row : rows) {
        predictions.push_back(predict(row));
      }
    }
    return predictions;
  }

  /// Predicts a matrix, or a table whose columns are matched by name. Throws InputError.
  [[nodiscard]] BatchPrediction predict_batch(const FeatureView& features) const;

  /// Throws an InputError that names the cause, if Node::observe() would refuse this row.
  void check(const Row& row) const;

  /// The columns that a record must have. Empty unless the model was trained on a table.
  [[nodiscard]] std::vector<std::string> columns() const;

  /// Whether its features are hashes of names, so that it takes records with any fields.
  [[nodiscard]] bool hashes_names() const;

  /// For each column of the weights, a name such as "age" or "plan=basic". Empty unless the model
  /// was trained on a table.
  [[nodiscard]] std::vector<std::string> feature_names() const;

  /// Returns the probability of each class, in the order of classes(). Throws InputError unless the
  /// loss is logistic.
  [[nodiscard]] std::vector<double> probabilities(Row row) const;

  /// Predicts every row of a data file, or of a folder or glob of parts, which is parsed in the
  /// same way as the training data. Returns the score if the file has labels. Throws InputError.
  std::optional<Score> predict_file(const std::filesystem::path& path,
                                    const PredictFileOptions& options = {}) const;

  [[nodiscard]] Loss loss() const;

  /// The class labels as written in the training data, in ascending order. Empty for regression.
  [[nodiscard]] std::vector<std::string> classes() const;

  /// The same classes as numbers. Empty if the labels are text.
  [[nodiscard]] std::vector<double> numeric_classes() const;

  /// The weights have one column per feature and one row per class, except that regression and
  /// binary classification have a single row. The intercepts are one column with the same rows.
  /// Both are views, valid for as long as this model or a copy of it exists.
  [[nodiscard]] Weights weights() const;
  [[nodiscard]] Weights intercepts() const;

  /// 64 if the model has more digits than weights() shows, and otherwise 32. Predictions and saved
  /// files use all of them.
  [[nodiscard]] int bits() const;

  /// Copies of the weights and the intercepts, with all their digits.
  [[nodiscard]] Eigen::MatrixXd precise_weights() const;
  [[nodiscard]] Eigen::VectorXd precise_intercepts() const;

  /// The standard errors of the weights and the intercepts. Empty unless the fit was exact and had
  /// no penalty. A weight that is held at zero, such as a reference level's, has the error 0.
  [[nodiscard]] Eigen::MatrixXd standard_errors() const;
  [[nodiscard]] Eigen::VectorXd intercept_errors() const;

  /// For the library's internal use.
  explicit Model(std::shared_ptr<const internal::LinearModel> model) : model_(std::move(model)) {}
  [[nodiscard]] const internal::LinearModel& internal_model() const { return *model_; }

 private:
  std::shared_ptr<const internal::LinearModel> model_;
};

}  // namespace hearsay
