#include "runtime/results/regret.h"

#include <algorithm>

#include "algorithms/solve/local_problem.h"
#include "algorithms/solve/reference_solver.h"
#include "runtime/job/job_network.h"

namespace hearsay::internal {
namespace {

/// Returns the training rows. For a stream, it regenerates the rows that the nodes predicted, up to
/// a memory limit.
Dataset rows_to_fit(const JobConfig& job, const JobData& data,
                    const std::vector<Predicted>& by_node) {
  constexpr std::size_t max_values = std::size_t{1} << 24U;
  Dataset all;
  for (NodeId id = 0; id < by_node.size(); ++id) {
    if (job.data.stream) {
      const std::size_t limit = 1 + max_values / (job.data.problem.non_zeros() * by_node.size());
      all.append(
          stream_of(setup_of(job, data.network, id)).draw(std::min(by_node[id].rows, limit)));
    } else {
      all.append(data.shards[id]);
    }
  }
  return all;
}

}  // namespace

std::optional<Regret> measure_regret(const JobConfig& job, const JobData& data,
                                     const std::vector<Predicted>& by_node,
                                     const LinearModel& learned, const std::stop_token& interrupt) {
  Schema schema;
  for (const Dataset& shard : data.shards) {
    schema = merge(schema, describe(shard, task_of(job.model.loss)));
  }
  schema = with_every_feature(schema);
  const Matrix solved =
      solve_centrally(job.model, rows_to_fit(job, data, by_node), schema, interrupt);

  const auto loss_sum_of = [&](const Matrix& parameters) {
    double sum = 0;
    for (NodeId id = 0; id < by_node.size() && !interrupt.stop_requested(); ++id) {
      NodeSetup setup = setup_of(job, data.network, id);
      setup.algorithm.step = 1.0;  // An explicit step turns off standardisation.
      LocalProblem problem(setup, Shard(data.shards[id], schema, job.model), schema, 1);
      sum += problem.predict(parameters, by_node[id].rows).loss_sum +
             static_cast<double>(by_node[id].rows) * problem.penalty_at(parameters);
    }
    return sum;
  };
  Regret regret{{}, std::min(loss_sum_of(solved), loss_sum_of(learned.parameters))};
  for (const Predicted& node : by_node) {
    regret.predicted.rows += node.rows;
    regret.predicted.missed_rows += node.missed_rows;
    regret.predicted.shed_rows += node.shed_rows;
    regret.predicted.loss_sum += node.loss_sum;
  }
  return interrupt.stop_requested() ? std::nullopt : std::optional(regret);
}

}  // namespace hearsay::internal
