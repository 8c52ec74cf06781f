#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include "data/record.h"
#include "hearsay/model.h"
#include "runtime/api/scoring.h"
#include "runtime/api/view_rows.h"

namespace hearsay::internal {
namespace {

/// A LIBSVM file's model ends at its last feature, so a matrix may be wider than such a model.
void check_matrix_fits(const LinearModel& model, std::size_t columns) {
  const Encoding& encoding = *model.encoding;
  const auto needs_names = [](const Column& column) {
    return is_needed(column) && column.kind != Column::Kind::number;
  };
  if (encoding.hashed_features > 0 || std::ranges::any_of(encoding.columns, needs_names)) {
    throw InputError("this model needs a table with named columns, and not a matrix");
  }
  if (columns < model.width() || (columns > model.width() && !encoding.columns.empty())) {
    throw InputError(fmt::format("the matrix has {} columns, but the model has {} features",
                                 columns, model.width()));
  }
}

/// Encodes the rows of a table for a model.
class TableRows {
 public:
  /// Both must outlive this object. Throws InputError if the table lacks a column.
  TableRows(const Encoding& encoding, const std::vector<ColumnView>& table)
      : table_(table), fields_(empty_fields(table)), encoder_(encoding, fields_) {}

  /// Returns the row's offset.
  double read(std::size_t row, RowValues& values) {
    std::ranges::transform(table_, fields_.begin(),
                           [row](const ColumnView& column) { return field_at(column, row); });
    values.clear();
    try {
      return encoder_.encode(fields_, values);
    } catch (const InputError& error) {
      throw InputError(fmt::format("row {}: {}", row, error.what()));
    }
  }

  [[nodiscard]] const RecordEncoder& encoder() const { return encoder_; }

 private:
  static std::vector<Field> empty_fields(const std::vector<ColumnView>& table) {
    std::vector<Field> fields;
    fields.reserve(table.size());
    for (const ColumnView& column : table) {
      fields.emplace_back(column.name, 0.0);
    }
    return fields;
  }

  const std::vector<ColumnView>& table_;
  std::vector<Field> fields_;
  RecordEncoder encoder_;
};

}  // namespace
}  // namespace hearsay::internal

namespace hearsay {

BatchPrediction Model::predict_batch(const FeatureView& features) const {
  const internal::LinearModel& model = *model_;
  const auto rows = static_cast<Eigen::Index>(internal::checked_rows(features));
  std::optional<internal::TableRows> table;
  if (const auto* columns = std::get_if<std::vector<ColumnView>>(&features)) {
    table.emplace(*model.encoding, *columns);
  } else {
    internal::check_matrix_fits(model, internal::width_of(features));
  }
  const bool has_probabilities = internal::traits_of(model.loss).has_probabilities;
  BatchPrediction batch;
  batch.values.resize(rows);
  batch.scores.resize(rows, model.parameters.rows());
  batch.probabilities.resize(rows, has_probabilities ? std::ssize(model.classes) : 0);
  internal::RowValues values;
  for (Eigen::Index at = 0; at < rows; ++at) {
    const auto row = static_cast<std::size_t>(at);
    double offset = 0;
    if (table) {
      offset = table->read(row, values);
    } else {
      internal::read_matrix_row(features, row, values);
    }
    std::vector<double> scores = internal::scores_of(model, values, offset);
    std::ranges::copy(scores, batch.scores.row(at).begin());
    const Prediction prediction = internal::to_prediction(
        model, [&](Eigen::Index output) { return batch.scores(at, output); });
    batch.values[at] = prediction.value;
    if (has_probabilities) {
      internal::to_probabilities(scores);
      std::ranges::copy(scores, batch.probabilities.row(at).begin());
    }
  }
  if (table) {
    batch.warnings = table->encoder().warnings(static_cast<std::size_t>(rows));
  }
  return batch;
}

}  // namespace hearsay
