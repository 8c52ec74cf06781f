#include "runtime/results/evaluation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "actors/learner/learner.h"
#include "algorithms/geometry/geometry.h"
#include "algorithms/model/objective.h"
#include "data/parallel.h"
#include "data/random.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
namespace {

double loss_sum_of(const LinearModel& model, std::span<const Dataset> sets,
                   const Weighting& weighting) {
  std::vector<double> sums(sets.size());
  for_each_in_parallel(sets.size(), [&](std::size_t at) {
    sums[at] = sets[at].size() > 0 ? sum_losses(model, sets[at], weighting) : 0;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// The norm of a model's scores on `sample`. Unlike the norm of its weights, this does not depend
/// on the units of the features.
double score_norm(const Matrix& parameters, const Dataset& sample) {
  std::vector<RowIndex> all(sample.size());
  std::iota(all.begin(), all.end(), 0);
  Matrix scores;
  score_rows(parameters, sample.rows, all, scores);
  return std::sqrt(scores.cast<double>().square().sum());
}

double term_sum_of(const hearsay::Objective& custom, const LinearModel& model,
                   std::span<const Dataset> sets) {
  double sum = 0;
  try {
    for (const Dataset& shard : sets) {
      for (const double node : shard.labels) {
        sum += evaluate(custom, static_cast<NodeId>(node), model.parameters, nullptr);
      }
    }
  } catch (...) {
    throw ObjectiveFailed(explain_failure(std::current_exception()).cause);
  }
  return sum;
}

/// Estimates a model's loss on all the rows cheaply: it takes the final model's exact loss, and
/// adds the difference between the two models on a sample of the rows.
class SampleScorer {
 public:
  SampleScorer(const JobConfig& job, const JobData& data, const LinearModel& model)
      : custom_(job.model.custom.get()),
        weighting_(model.details.weighting),
        sample_(sample_rows(data.shards, job.report.rows, model)),
        rows_per_sampled_(static_cast<double>(data.rows) /
                          std::max(1.0, static_cast<double>(sample_.size()))),
        loss_sum_(sum_on(data.shards, model)),
        sample_sum_(sum_on({&sample_, 1}, model)) {}

  [[nodiscard]] double loss_sum() const { return loss_sum_; }

  [[nodiscard]] double sum_on(std::span<const Dataset> sets, const LinearModel& model) const {
    return custom_ != nullptr ? term_sum_of(*custom_, model, sets)
                              : loss_sum_of(model, sets, weighting_);
  }

  [[nodiscard]] double disagreement(const LinearModel& mean,
                                    const std::vector<const LinearModel*>& models) const {
    double furthest = 0;
    for (const LinearModel* model : models) {
      furthest = std::max(furthest, norm_of(model->parameters - mean.parameters));
    }
    return furthest /
           std::max(norm_of(mean.parameters), custom_ != nullptr ? custom_->distance : 1e-30);
  }

  [[nodiscard]] SnapshotEvaluation evaluate_model(const ModelSnapshots& snapshot) const {
    const LinearModel mean = snapshot.mean();
    SnapshotEvaluation evaluation;
    std::vector<const LinearModel*> models;
    for (const LinearModel& model : snapshot.models) {
      models.push_back(&model);
      evaluation.loss_sums.push_back(estimate(model));
    }
    evaluation.loss_sums.push_back(estimate(mean));
    evaluation.disagreement = disagreement(mean, models);
    return evaluation;
  }

 private:
  [[nodiscard]] double estimate(const LinearModel& model) const {
    try {
      return loss_sum_ + rows_per_sampled_ * (sum_on({&sample_, 1}, model) - sample_sum_);
    } catch (const ObjectiveFailed&) {
      return std::numeric_limits<double>::infinity();  // The report omits just this point.
    }
  }

  [[nodiscard]] double norm_of(const Matrix& parameters) const {
    return custom_ != nullptr ? parameters.matrix().norm() : score_norm(parameters, sample_);
  }

  const hearsay::Objective* custom_;
  Weighting weighting_;
  Dataset sample_;
  double rows_per_sampled_;
  double loss_sum_;
  double sample_sum_;
};

}  // namespace

void Evaluation::add(const Evaluation& other) {
  rows += other.rows;
  loss_sum += other.loss_sum;
  untrained_loss_sum += other.untrained_loss_sum;
  disagreement = std::max(disagreement, other.disagreement);
  moments.resize(std::max(moments.size(), other.moments.size()));
  for (std::size_t at = 0; const SnapshotEvaluation& theirs : other.moments) {
    SnapshotEvaluation& ours = moments[at++];
    ours.disagreement = std::max(ours.disagreement, theirs.disagreement);
    ours.loss_sums.resize(std::max(ours.loss_sums.size(), theirs.loss_sums.size()));
    std::ranges::transform(theirs.loss_sums, ours.loss_sums, ours.loss_sums.begin(), std::plus{});
  }
}

Evaluation evaluate_model(const JobConfig& job, const JobData& data, const LinearModel& model,
                          const std::vector<NodeOutcome>& outcomes,
                          const std::vector<ModelSnapshots>& snapshots) {
  const SampleScorer scorer(job, data, model);
  std::vector<const LinearModel*> models;
  for (const NodeOutcome& outcome : outcomes) {
    if (outcome.model && !outcome.is_lost()) {
      models.push_back(&*outcome.model);
    }
  }
  Evaluation evaluation{data.rows, scorer.loss_sum(),
                        scorer.sum_on(data.shards, untrained(job, model)),
                        scorer.disagreement(model, models)};
  for (const ModelSnapshots& snapshot : snapshots) {
    evaluation.moments.push_back(scorer.evaluate_model(snapshot));
  }
  return evaluation;
}

Dataset sample_rows(std::span<const Dataset> sets, std::size_t wanted, const LinearModel& model) {
  std::size_t rows = 0;
  for (const Dataset& set : sets) {
    rows += set.size();
  }
  // Divide the rows into equal strata and pick one at random from each. A fixed stride would be
  // biased, because rows are often in a repeating order.
  const std::size_t strata = std::min(wanted, rows);
  const auto pick_in = [&](std::size_t stratum) {
    const std::size_t first = stratum * rows / strata;
    const std::size_t length = (stratum + 1) * rows / strata - first;
    return length > 1 ? first + shared_bits(0, 0, stratum) % length : first;
  };
  Dataset sample;
  std::size_t stratum = 0;
  for (std::size_t before = 0; const Dataset& set : sets) {
    std::vector<RowIndex> chosen;
    for (; stratum < strata && pick_in(stratum) < before + set.size(); ++stratum) {
      chosen.push_back(static_cast<RowIndex>(pick_in(stratum) - before));
    }
    before += set.size();
    if (!chosen.empty()) {
      const Dataset part = set.select(chosen);
      sample.append(refitted_to(model, part).value_or(part));
    }
  }
  if (sample.encoding->columns.empty()) {
    densify_if_smaller(sample.rows);
  }
  return sample;
}

LinearModel untrained(const JobConfig& job, LinearModel like) {
  const Matrix& shape = like.parameters;
  like.parameters = Geometry(job.model, shape.rows(), PerColumn::Ones(shape.cols())).start();
  like.precise = {};
  return like;
}

}  // namespace hearsay::internal
