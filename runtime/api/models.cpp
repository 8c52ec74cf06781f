#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "runtime/api/conversions.h"
#include "runtime/api/scoring.h"
#include "runtime/formats/model_file.h"
#include "runtime/job/scored_rows.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {
namespace {

// Keeps four partial sums, so that each addition need not wait for the previous one.
float sparse_dot(std::span<const float> weights, std::span<const Feature> features) {
  const auto term = [weights](Feature feature) {
    return feature.index < weights.size() ? weights[feature.index] * feature.value : 0;
  };
  std::array<float, 4> sums{};
  std::size_t at = 0;
  for (; at + sums.size() <= features.size(); at += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      sums[lane] += term(features[at + lane]);
    }
  }
  for (; at < features.size(); ++at) {
    sums[0] += term(features[at]);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

float square_norm_of(std::span<const float> weights, Row row) {
  float sum = 0;
  for (const float value : row.dense().first(std::min(weights.size(), row.dense().size()))) {
    sum += value * value;
  }
  for (const Feature feature : row.sparse()) {
    sum += feature.index < weights.size() ? feature.value * feature.value : 0;
  }
  return std::inner_product(weights.begin(), weights.end(), weights.begin(), sum);
}

void compute_probabilities(const LinearModel& model, auto score_of,
                           std::vector<double>& probabilities) {
  probabilities.assign(model.classes.size() == 2 ? 1 : 0, 0.0);
  for (Eigen::Index output = 0; output < model.parameters.rows(); ++output) {
    probabilities.push_back(score_of(output));
  }
  Eigen::Map<Eigen::ArrayXd> all(probabilities.data(), std::ssize(probabilities));
  all = (all - all.maxCoeff()).exp();
  all /= all.sum();
}

double precise_score(const LinearModel& model, Eigen::Index output, Row row) {
  const std::span weights(&model.precise(output, 0), model.width());
  const auto size = static_cast<Eigen::Index>(std::min(weights.size(), row.dense().size()));
  double score = intercept_of(model.precise)[output] +
                 Eigen::VectorXd::Map(weights.data(), size)
                     .dot(Eigen::VectorXf::Map(row.dense().data(), size).cast<double>());
  for (const Feature feature : row.sparse()) {
    score += feature.index < weights.size() ? weights[feature.index] * feature.value : 0;
  }
  return score;
}

}  // namespace

double score_row(const LinearModel& model, Eigen::Index output, Row row) {
  if (model.is_precise() && has_scores(model.loss)) {
    return precise_score(model, output, row);
  }
  const std::span weights(&model.parameters(output, 0), model.width());
  float dot = sparse_dot(weights, row.sparse());
  if (const auto size = static_cast<Eigen::Index>(std::min(weights.size(), row.dense().size()));
      size > 0) {
    dot = Eigen::VectorXf::Map(weights.data(), size)
              .dot(Eigen::VectorXf::Map(row.dense().data(), size));
  }
  return traits_of(model.loss).input == LossInput::distance
             ? std::max(0.0F, square_norm_of(weights, row) - 2 * dot)
             : dot + intercept_of(model.parameters)[output];
}

}  // namespace hearsay::internal

namespace hearsay {

Model Model::load(const std::filesystem::path& path) {
  return internal::to_public(internal::read_model_file(path));
}

void Model::save(const std::filesystem::path& path) const {
  internal::replace_file(absolute(path), to_json(*model_), {internal::Durability::machine});
}

Prediction Model::predict(Row row) const { return predict_row(*model_, row); }

std::vector<double> Model::probabilities(Row row) const {
  if (!internal::traits_of(loss()).has_probabilities) {
    throw InputError(fmt::format(
        "only a model with the logistic loss gives probabilities; this one has the {} loss",
        internal::traits_of(loss()).name));
  }
  std::vector<double> probabilities;
  internal::compute_probabilities(
      *model_, [&](Eigen::Index output) { return score_row(*model_, output, row); }, probabilities);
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
        internal::compute_probabilities(*model_, score_of, probabilities);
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
