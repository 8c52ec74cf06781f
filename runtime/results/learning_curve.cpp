#include "runtime/results/learning_curve.h"

#include <algorithm>
#include <utility>

#include "actors/learner/registry.h"
#include "algorithms/model/loss.h"
#include "runtime/results/summary.h"

namespace hearsay::internal {
namespace {

/// Estimates a model's test score from a sample of the test rows. The sampling error is much the
/// same for any two models, so the estimate is the final model's score on all the rows plus the
/// difference between the two models on the sample.
class TestSample {
 public:
  TestSample(const Dataset& test, std::size_t rows, const RunResult& summary)
      : rows_(sample_rows({&test, 1}, rows, *summary.model)),
        final_(summary.test->model),
        final_on_sample_(predict(*summary.model, rows_).score().value_or(Score{})) {}

  [[nodiscard]] Score score(const LinearModel& model) const {
    const Score sampled = predict(model, rows_).score().value_or(Score{});
    Score score = final_;
    score.mean_loss += sampled.mean_loss - final_on_sample_.mean_loss;
    if (score.accuracy) {
      const double change = sampled.accuracy.value_or(0) - final_on_sample_.accuracy.value_or(0);
      score.accuracy = std::clamp(*score.accuracy + change, 0.0, 1.0);
    }
    if (score.rmse) {
      *score.rmse += sampled.rmse.value_or(0) - final_on_sample_.rmse.value_or(0);
    }
    return score;
  }

 private:
  Dataset rows_;
  Score final_;
  Score final_on_sample_;
};

}  // namespace

std::vector<ModelSnapshots> close_history(History history, const JobConfig& job,
                                          const std::vector<NodeOutcome>& outcomes,
                                          const RunResult& summary) {
  std::map<NodeId, NodeSnapshot> ends;
  double seconds = 0;
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    const NodeProgress& last = summary.nodes[id].progress;
    const AlgorithmStats& stats = outcomes[id].stats;
    seconds = std::max(seconds, last.seconds);
    if (history.has_node(id)) {
      ends[id] = {last.seconds, last.work.rows, stats.rounds > 0 ? stats.rounds : last.work.steps,
                  outcomes[id].model};
    }
  }
  return std::move(history).close(std::move(ends), seconds, static_cast<double>(summary.rows_seen),
                                  find_algorithm(job.algorithm).traits.passes_one_model);
}

std::vector<CurvePoint> learning_curve_of(const std::vector<ModelSnapshots>& snapshots,
                                          const Evaluation& evaluation, const JobConfig& job,
                                          const JobData& data, const RunResult& summary) {
  const auto test = summary.test && !snapshots.empty()
                        ? std::optional(TestSample(*data.test, job.report.rows, summary))
                        : std::nullopt;
  const auto objective_of = [&](const LinearModel& model, double loss_sum) {
    return loss_sum / std::max(1.0, static_cast<double>(evaluation.rows)) +
           summary.penalty_of(job.model, model);
  };
  std::vector<CurvePoint> learning_curve;
  for (std::size_t at = 0; at < std::min(snapshots.size(), evaluation.moments.size()); ++at) {
    const ModelSnapshots& snapshot = snapshots[at];
    const std::vector<double>& loss_sums = evaluation.moments[at].loss_sums;
    const LinearModel mean = snapshot.mean();
    CurvePoint point{snapshot.seconds, snapshot.rows, snapshot.rounds,
                     objective_of(mean, loss_sums.at(snapshot.models.size()))};
    point.worst_objective = point.objective;
    for (std::size_t node = 0; node < snapshot.models.size(); ++node) {
      point.worst_objective =
          std::max(point.worst_objective, objective_of(snapshot.models[node], loss_sums[node]));
    }
    point.test = test ? std::optional(test->score(mean)) : std::nullopt;
    point.disagreement = evaluation.moments[at].disagreement;
    learning_curve.push_back(point);
  }
  if (!learning_curve.empty()) {
    if (evaluation.rows == summary.objective_rows) {
      learning_curve.back().objective = summary.objective;
    }
    learning_curve.back().test = summary.test ? std::optional(summary.test->model) : std::nullopt;
  }
  return learning_curve;
}

}  // namespace hearsay::internal
