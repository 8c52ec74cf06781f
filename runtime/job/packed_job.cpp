#include "runtime/job/packed_job.h"

#include <utility>

#include "data/text/input_file.h"
#include "runtime/job/own_keys.h"

namespace hearsay::internal {

PackedJob::PackedJob(JobConfig job)
    : train_(job.data.train),
      edge_list_(job.network.edge_list),
      is_loss_open_(job.is_loss_open),
      initial_path_(std::exchange(job.initial.path, "")),
      initial_loss_(job.initial.loss) {
  if (job.algorithm.custom) {
    own_algorithm_ = job.algorithm.name;
  }
  if (job.initial.start) {
    warm_start_ = *job.initial.start;
  }
  if (job.data.given_schema) {
    schema_ = *job.data.given_schema;
  }
  job.data.train = job.data.test = job.data.schema = job.network.edges = job.network.key_file = "";
  toml_ = to_toml(job);
}

JobConfig PackedJob::unpack(std::span<const hearsay::Algorithm> algorithms) const {
  JobConfig job;
  if (own_algorithm_) {
    const auto found = std::ranges::find(algorithms, *own_algorithm_, &hearsay::Algorithm::name);
    if (found == algorithms.end()) {
      throw InputError("its program does not have the algorithm " + quote(*own_algorithm_) +
                       "; it must be one that passes this algorithm to run_if_worker()");
    }
    use_own_algorithm(*found, job.algorithm);
  }
  job = from_toml(toml_, std::move(job));
  job.data.train = train_;
  job.is_loss_open = is_loss_open_;
  job.network.edge_list = edge_list_;
  if (schema_) {
    job.data.given_schema = std::make_shared<const Schema>(*schema_);
  }
  if (warm_start_) {
    job.initial = {initial_path_, std::make_shared<const WarmStart>(*warm_start_), initial_loss_};
  }
  return job;
}

}  // namespace hearsay::internal
