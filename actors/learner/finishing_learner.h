#pragma once

#include <memory>
#include <optional>

#include "actors/learner/learner.h"

namespace hearsay::internal {

class Finish;

/// The part of a Learner that is the same for every algorithm: the schema, the finish, and which
/// model the node ends with.
class FinishingLearner : public Learner {
 public:
  FinishingLearner(NodeSetup setup, Dataset shard, bool passes_one_model);
  ~FinishingLearner() override;

  using Learner::handle;
  Begun handle(const Begin& begin) final;
  Saved handle(const Save& save) final;
  SnapshotTaken handle(const TakeSnapshot& request) final;
  ModelCollected handle(const CollectModel& request) final;
  FinishReply handle(const FinishRequest& request) final;

 protected:
  // See NodeAlgorithm.
  virtual Begun begin_method(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                             const Begin& begin) = 0;
  virtual void start_method_from(const Doubles& model) = 0;
  virtual State save_method() = 0;
  [[nodiscard]] virtual std::optional<Matrix> answer() const = 0;
  [[nodiscard]] virtual Doubles precise_answer() const = 0;  ///< Empty if 32 bits suffice.
  [[nodiscard]] virtual AlgorithmStats stats() const = 0;

  /// Call whenever the method takes a turn or a message.
  void note_training() { has_trained_ = true; }

 private:
  void begin_finish(const Shard& shard, FinishState state);
  [[nodiscard]] std::optional<LinearModel> model_so_far() const;

  NodeSetup setup_;
  Dataset shard_;
  bool passes_one_model_;
  std::shared_ptr<const Schema> schema_;
  std::unique_ptr<Finish> finish_;  ///< Null under FinishMode::none.
  bool has_trained_ = false;        ///< Since this learner began.
  bool was_restored_ = false;
  bool has_method_ended_ = false;
};

}  // namespace hearsay::internal
