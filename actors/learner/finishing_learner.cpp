#include "actors/learner/finishing_learner.h"

#include <utility>

#include "actors/learner/reaction.h"
#include "algorithms/finish/finish.h"
#include "algorithms/invariant.h"

namespace hearsay::internal {
namespace {

/// Carries out one request on the finish, and fills in its reply.
struct FinishSteps {
  using Out = Outbox<Finish::Message>;
  Finish& finish;
  FinishReply& reply;

  void run(auto handler) const { reply.reaction = react(finish, std::nullopt, handler); }

  void operator()(ForgetConclusion /*request*/) const {
    run([&](Out& /*outbox*/) { finish.forget_conclusion(); });
  }
  void operator()(StopSolving /*request*/) const {
    run([&](Out& /*outbox*/) { finish.stop(); });
  }
  void operator()(BeginFinish /*request*/) const {
    run([&](Out& outbox) { finish.begin(outbox); });
  }
  void operator()(CheckModel /*request*/) const {
    run([&](Out& outbox) { finish.check(outbox); });
  }
  void operator()(const RegroupFinish& regroup) const {
    reply.has_regrouped = true;
    run([&](Out& outbox) { finish.regroup(*regroup.group, regroup.absences, outbox); });
  }
  void operator()(const TakeTurn& turn) const {
    // A change of group since the turn was requested may have left no rows to sum.
    run([&](Out& outbox) {
      reply.turn = finish.is_ready() ? finish.take_turn(turn.seconds, outbox) : Turn{};
    });
  }
  void operator()(const Deliver& deliver) const {
    reply.delivered_from = deliver.from;
    reply.reaction = react_to(finish, deliver);
  }
};

}  // namespace

FinishingLearner::FinishingLearner(NodeSetup setup, Dataset shard, bool passes_one_model)
    : setup_(std::move(setup)), shard_(std::move(shard)), passes_one_model_(passes_one_model) {}

FinishingLearner::~FinishingLearner() = default;

Begun FinishingLearner::handle(const Begin& begin) {
  schema_ = schema_to_train(setup_, begin.schema);
  conform(schema_->first_index.value_or(1), schema_->encoding, shard_);
  const Shard shard(std::move(shard_), *schema_, setup_.model);
  was_restored_ = begin.state != nullptr;
  Begun begun = begin_method(setup_, shard, *schema_, begin);
  FinishState finish_state = begin.finish ? *begin.finish : FinishState{};
  if (begin.warm_start && !was_restored_) {
    finish_state.parameters = begin.warm_start->parameters_for(*schema_);
    start_method_from(finish_state.parameters);
  }
  if (finish_mode_of(setup_) != FinishMode::none) {
    begin_finish(shard, std::move(finish_state));
    begun.finish = finish_->hints();
  }
  return begun;
}

void FinishingLearner::begin_finish(const Shard& shard, FinishState state) {
  const auto propose = [this]() -> finish::Candidate {
    using enum finish::Candidate::Source;
    std::optional<Matrix> model;
    try {
      model = answer();
    } catch (const std::exception&) {
      // A user's algorithm may have no model yet, and a check must not make it fail.
      if (has_method_ended_) {
        throw;
      }
    }
    if (!model) {
      return {};
    }
    return {has_trained_ ? method : idle_method, passes_one_model_ ? stats().rounds : 0, 1,
            model->cast<double>()};
  };
  finish_ = std::make_unique<Finish>(setup_, shard, *schema_, propose, std::move(state));
}

FinishReply FinishingLearner::handle(const FinishRequest& request) {
  HEARSAY_ASSERT(finish_ != nullptr);
  has_method_ended_ = has_method_ended_ || std::holds_alternative<BeginFinish>(request.step);
  FinishReply reply;
  std::visit(FinishSteps{*finish_, reply}, request.step);
  reply.is_solving = finish_->is_solving();
  if (auto conclusion = finish_->take_conclusion()) {
    reply.conclusion = std::make_shared<const Conclusion>(std::move(*conclusion));
  }
  return reply;
}

Saved FinishingLearner::handle(const Save& save) {
  State state = save_method();
  state.rounds = stats().rounds;
  Saved saved{save.purpose, std::make_shared<const State>(std::move(state))};
  if (finish_ && save.purpose == Save::For::checkpoint) {
    saved.finish = std::make_shared<const FinishState>(finish_->saved());
  }
  return saved;
}

SnapshotTaken FinishingLearner::handle(const TakeSnapshot& request) {
  SnapshotTaken snapshot{request.snapshot_index, std::nullopt, stats().rounds};
  try {
    snapshot.model = model_so_far();
  } catch (const std::exception&) {
    // A user's algorithm may have no model yet, and a snapshot must not make it fail.
  }
  return snapshot;
}

ModelCollected FinishingLearner::handle(const CollectModel& request) {
  const auto own_model = [this](std::vector<double> baseline) {
    std::optional<LinearModel> model = model_so_far();
    if (model) {
      add_details(setup_.model, *schema_, std::move(baseline), {.note = "the model is not exact"},
                  *model);
    }
    return model;
  };
  if (!request.conclusion || !request.conclusion->has_model()) {
    return {own_model({}), stats()};
  }
  const Conclusion& conclusion = *request.conclusion;
  LinearModel job_model = make_precise_model(conclusion.parameters, *schema_, setup_.model);
  add_details(setup_.model, *schema_, conclusion.baseline, conclusion.inference, job_model);
  finish_->adopt(conclusion);
  // A node keeps a model of its own only if this run gave it one, and the job's is not exact.
  const Measurement& measurement = conclusion.measurement;
  if (!measurement.converged() && !conclusion.is_solved && !measurement.is_from_earlier) {
    if (auto own = own_model(conclusion.baseline); !own || has_trained_ || was_restored_) {
      return {std::move(own), stats(), std::move(job_model)};
    }
  }
  return {std::move(job_model), stats()};
}

std::optional<LinearModel> FinishingLearner::model_so_far() const {
  if (const Doubles precise = precise_answer(); precise.size() > 0) {
    return make_precise_model(precise, *schema_, setup_.model);
  }
  const Doubles* solved = finish_ ? finish_->solver_parameters() : nullptr;
  const std::optional<Matrix> parameters =
      solved != nullptr ? std::optional<Matrix>(solved->cast<float>()) : answer();
  return parameters ? std::optional(make_model(*parameters, *schema_, setup_.model)) : std::nullopt;
}

}  // namespace hearsay::internal
