#include "actors/cluster/restarting_learner.h"

#include "actors/learner/registry.h"

namespace hearsay::internal {

Begun RestartingLearner::handle(const Begin& begin) {
  learner_.reset();  // Frees its rows first.
  learner_ = make_learner(*begin.setup, shard_);
  schema_ = begin.schema;
  return learner_->handle(begin);
}

Saved RestartingLearner::handle(const Save& save) {
  FinishState finish;
  if (const auto model = learner_->handle(TakeSnapshot{}).model) {
    finish.parameters = WarmStart::from(*model).parameters_for(*schema_);
  }
  return {save.purpose, std::make_shared<const State>(),
          std::make_shared<const FinishState>(std::move(finish))};
}

}  // namespace hearsay::internal
