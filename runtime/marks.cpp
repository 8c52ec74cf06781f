#include "runtime/marks.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "actors/learner/learner.h"
#include "algorithms/geometry/geometry.h"
#include "algorithms/model/objective.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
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
    const Dataset part = shard.select(chosen);
    sample.append(refitted_to(model, part).value_or(part));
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

double term_sum_of(const hearsay::Objective& custom, const Model& model, const JobData& data) {
  double sum = 0;
  try {
    for (const Dataset& shard : data.shards) {
      for (const double node : shard.labels) {
        sum += evaluate(custom, static_cast<NodeId>(node), model.parameters, nullptr);
      }
    }
  } catch (...) {
    throw ObjectiveFailed(explain_failure(std::current_exception()).cause);
  }
  return sum;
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
  const auto& custom = job.model.custom;
  const auto sum_of = [&](const Model& marked) {
    return custom ? term_sum_of(*custom, marked, data) : loss_sum_of(marked, data);
  };
  Marks marks{data.rows, sum_of(model), sum_of(untrained(job, model))};
  const Dataset sample = sample_rows(data, model);
  const auto norm_of = [&](const Matrix& parameters) {
    return custom ? parameters.matrix().norm() : score_norm(parameters, sample);
  };
  const double model_norm = std::max(norm_of(model.parameters), custom ? custom->distance : 1e-30);
  for (const NodeOutcome& outcome : outcomes) {
    if (outcome.model && !outcome.is_lost()) {
      const double distance = norm_of(outcome.model->parameters - model.parameters);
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

}  // namespace hearsay::internal
