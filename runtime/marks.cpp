#include "runtime/marks.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algorithms/geometry/geometry.h"
#include "algorithms/model/objective.h"

namespace hearsay {
namespace {

double loss_sum_of(const Model& model, const JobData& data) {
  double sum = 0;
  for (const Dataset& shard : data.shards) {
    if (const auto score = shard.size() > 0 ? predict(model, shard).score : std::nullopt) {
      sum += score->mean_loss * static_cast<double>(score->rows);
    }
  }
  return sum;
}

/// About a thousand rows, from all over the shards.
Dataset sample_rows(const JobData& data, const Model& model) {
  constexpr std::size_t wanted = 1024;
  const std::size_t stride = 1 + data.rows / wanted;
  Dataset sample;
  for (std::size_t next = 0; const Dataset& shard : data.shards) {
    std::vector<RowIndex> chosen;
    for (; next < shard.size(); next += stride) {
      chosen.push_back(static_cast<RowIndex>(next));
    }
    next -= shard.size();
    Dataset part = shard.select(chosen);
    if (auto rows = refitted_to(model, part)) {
      part.rows = std::move(*rows);
    }
    sample.append(part);
  }
  densify_if_smaller(sample.rows);
  return sample;
}

/// The size of a model's scores. Unlike that of its weights, it ignores the features' units.
double score_norm(const Matrix& parameters, const Dataset& sample) {
  std::vector<RowIndex> all(sample.size());
  std::iota(all.begin(), all.end(), 0);
  Matrix scores;
  score_rows(parameters, sample.rows, all, scores);
  return std::sqrt(scores.cast<double>().square().sum());
}

}  // namespace

void Marks::add(const Marks& other) {
  rows += other.rows;
  loss_sum += other.loss_sum;
  untrained_loss_sum += other.untrained_loss_sum;
  disagreement = std::max(disagreement, other.disagreement);
}

Marks mark(const Job& job, const JobData& data, const Model& model,
           const std::vector<NodeOutcome>& outcomes) {
  Marks marks{data.rows, loss_sum_of(model, data), loss_sum_of(untrained(job, model), data)};
  const Dataset sample = sample_rows(data, model);
  const double model_norm = std::max(score_norm(model.parameters, sample), 1e-30);
  for (const NodeOutcome& outcome : outcomes) {
    if (outcome.model && !outcome.is_lost()) {
      const double distance = score_norm(outcome.model->parameters - model.parameters, sample);
      marks.disagreement = std::max(marks.disagreement, distance / model_norm);
    }
  }
  return marks;
}

Model untrained(const Job& job, Model like) {
  const Matrix& shape = like.parameters;
  like.parameters = Geometry(job.model, shape.rows(), PerColumn::Ones(shape.cols())).start();
  return like;
}

}  // namespace hearsay
