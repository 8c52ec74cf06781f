#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/record.h"
#include "runtime/api/conversions.h"
#include "runtime/api/row_encoding.h"
#include "runtime/api/scoring.h"
#include "runtime/formats/model_file.h"
#include "runtime/job/scored_rows.h"
#include "runtime/system/replace_file.h"

namespace hearsay {

double Prediction::probability() const { return 1 / (1 + std::exp(-log_odds)); }

bool Prediction::is_valid() const { return !std::isnan(value); }

Model Model::load(const std::filesystem::path& path) {
  return internal::to_public(internal::read_model_file(path));
}

void Model::save(const std::filesystem::path& path) const {
  internal::replace_file(absolute(path), to_json(), {internal::Durability::machine});
}

Model Model::from_json(std::string_view text) {
  return internal::to_public(internal::parse_model(text));
}

std::string Model::to_json() const { return internal::to_json(*model_); }

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is a released one.
Prediction Model::predict(Row row) const { return predict_row(*model_, row); }

void Model::check(const Row& row) const {
  internal::RowValues values;
  internal::read_values(row, *model_->encoding, model_->width(), values);
  internal::check_values(values, model_->width());
}

std::vector<std::string> Model::columns() const {
  std::vector<std::string> names;
  for (const internal::Column& column : model_->encoding->columns) {
    if (is_needed(column)) {
      names.push_back(column.name);
    }
  }
  return names;
}

bool Model::hashes_names() const { return model_->encoding->hashed_features > 0; }

std::vector<std::string> Model::feature_names() const {
  std::vector<std::string> names;
  for (const internal::Column& column : model_->encoding->columns) {
    if (column.is_numeric()) {
      names.push_back(column.name);
    }
    for (const std::string& category : column.categories) {
      names.push_back(column.name + "=" + category);
    }
    for (std::uint32_t bucket = 0; bucket < column.buckets; ++bucket) {
      names.push_back(fmt::format("{}#{}", column.name, bucket));
    }
  }
  return names;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is a released one.
std::vector<double> Model::probabilities(Row row) const {
  if (!internal::traits_of(loss()).has_probabilities) {
    throw InputError(fmt::format(
        "only a model with the logistic loss gives probabilities; this one has the {} loss",
        internal::traits_of(loss()).name));
  }
  std::vector<double> probabilities = scores_of(*model_, row);
  internal::to_probabilities(probabilities);
  return probabilities;
}

std::optional<Score> Model::predict_file(const std::filesystem::path& path,
                                         const PredictFileOptions& options) const {
  if (internal::traits_of(loss()).input == internal::LossInput::custom) {
    throw InputError("this model is the solution of a custom objective, and predicts nothing");
  }
  std::vector<std::string> warnings;
  std::vector<internal::KeptColumn> kept;
  for (const std::string& name : options.keep) {
    kept.push_back({name});
  }
  const internal::Dataset rows =
      load_rows_to_score(path, *model_, options.settings, warnings, kept);
  std::vector<std::string> names(kept.size());
  std::ranges::transform(kept, names.begin(), &internal::KeptColumn::name);
  std::vector<std::string> cells(kept.size());
  std::size_t row = 0;
  for (const std::string& warning : warnings) {
    internal::log_to(options.on_log).warn(warning);
  }
  std::vector<double> probabilities;
  const auto report_rows = [&](const internal::Doubles& scores) {
    for (Eigen::Index example = 0; example < scores.cols() && options.on_row; ++example) {
      if (options.on_kept && !kept.empty()) {
        std::ranges::transform(kept, cells.begin(),
                               [at = row++](const auto& column) { return column.cells[at]; });
        options.on_kept(names, cells);
      }
      const auto score_of = [&](Eigen::Index output) { return scores(output, example); };
      if (internal::traits_of(loss()).has_probabilities) {
        probabilities.assign(scores.col(example).begin(), scores.col(example).end());
        internal::to_probabilities(probabilities);
      }
      options.on_row(to_prediction(*model_, score_of), probabilities);
    }
  };
  return internal::predict(*model_, rows, report_rows).score();
}

Loss Model::loss() const { return model_->loss; }

std::vector<std::string> Model::classes() const {
  std::vector<std::string> texts;
  texts.reserve(model_->classes.size());
  for (const double label : model_->classes) {
    texts.push_back(model_->encoding->label_text(label));
  }
  return texts;
}

std::vector<double> Model::numeric_classes() const {
  return model_->encoding->class_names.empty() ? model_->classes : std::vector<double>();
}

Model::Weights Model::weights() const {
  const internal::Matrix& all = model_->parameters;
  return {all.data(), all.rows(), all.cols() - 1, Eigen::OuterStride<>(all.cols())};
}

Model::Weights Model::intercepts() const {
  const internal::Matrix& all = model_->parameters;
  return {&all(0, all.cols() - 1), all.rows(), 1, Eigen::OuterStride<>(all.cols())};
}

int Model::bits() const { return model_->is_precise() ? 64 : 32; }

Eigen::MatrixXd Model::precise_weights() const {
  const internal::Doubles all = model_->widened();
  return internal::weights_of(all);
}

Eigen::MatrixXd Model::standard_errors() const {
  const internal::Doubles& all = model_->details.inference.errors;
  return all.size() == 0 ? Eigen::MatrixXd() : Eigen::MatrixXd(internal::weights_of(all));
}

Eigen::VectorXd Model::intercept_errors() const {
  const internal::Doubles& all = model_->details.inference.errors;
  return all.size() == 0 ? Eigen::VectorXd() : Eigen::VectorXd(internal::intercept_of(all));
}

Eigen::VectorXd Model::precise_intercepts() const {
  const internal::Doubles all = model_->widened();
  return internal::intercept_of(all);
}

}  // namespace hearsay
