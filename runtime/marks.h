#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// How a job's model does on some training rows. Hosts' marks add up, so no row need leave its
/// host.
struct Marks {
  std::uint64_t rows = 0;
  double loss_sum = 0;
  double untrained_loss_sum = 0;
  double disagreement =
      0;  ///< How far the furthest node's scores are from the model's, relatively.

  void add(const Marks& other);
  void serialize(auto& archive) { archive(rows, loss_sum, untrained_loss_sum, disagreement); }
};

/// A custom objective threw.
class ObjectiveFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Examiner = std::function<Marks(const Model&, const std::vector<NodeOutcome>&)>;

/// On the shards that `data` holds, and against those of `outcomes` that have a model. Throws
/// ObjectiveFailed.
Marks mark(const Job& job, const JobData& data, const Model& model,
           const std::vector<NodeOutcome>& outcomes);

/// The model that training starts from: zeros, or the centre of a simplex.
Model untrained(const Job& job, Model like);

}  // namespace hearsay::internal
