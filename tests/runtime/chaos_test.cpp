#include <set>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "runtime/chaos/scenario.h"
#include "runtime/chaos/trial.h"
#include "tests/support/forwarding_learner.h"
#include "tests/support/program.h"
#include "tests/support/virtual_network.h"

namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;
using testing::Optional;

/// Handles the hundredth message `times` times: 0 loses it, and 2 duplicates it.
class RepeatingLearner final : public ForwardingLearner {
 public:
  RepeatingLearner(std::unique_ptr<Learner> real, int times)
      : ForwardingLearner(std::move(real)), times_(times) {}

  using ForwardingLearner::handle;
  Delivered handle(const Deliver& deliver) override {
    Delivered delivered{deliver.from};
    for (int left = ++received_ == 100 ? times_ : 1; left > 0; --left) {
      delivered = ForwardingLearner::handle(deliver);
    }
    return delivered;
  }

 private:
  int times_;
  int received_ = 0;
};

/// Ignores the notice that a peer has gone.
class PeerIgnoringLearner final : public ForwardingLearner {
 public:
  using ForwardingLearner::ForwardingLearner;
  using ForwardingLearner::handle;
  PeerNoted handle(const PeerChanged& change) override { return {change}; }
};

/// Changes what the finish concludes.
class LyingLearner final : public ForwardingLearner {
 public:
  using Lie = std::function<void(Conclusion&)>;
  LyingLearner(std::unique_ptr<Learner> real, Lie lie)
      : ForwardingLearner(std::move(real)), lie_(std::move(lie)) {}

  using ForwardingLearner::handle;
  FinishReply handle(const FinishRequest& request) override {
    FinishReply reply = ForwardingLearner::handle(request);
    if (reply.conclusion) {
      Conclusion changed = *reply.conclusion;
      lie_(changed);
      reply.conclusion = std::make_shared<const Conclusion>(std::move(changed));
    }
    return reply;
  }

 private:
  Lie lie_;
};

JobConfig fault_free_job(const std::string& settings = "") {
  return job_with(
      "data.source=gaussian-classes data.rows=200 data.features=4 data.split=by-label "
      "model.l2=0.01 simulate.row_us=500 stop.seconds=4 " +
      settings);
}

/// Never hears of a new neighbour.
class UnsociableLearner final : public ForwardingLearner {
 public:
  using ForwardingLearner::ForwardingLearner;
  using ForwardingLearner::handle;
  PeerNoted handle(const PeerChanged& change) override {
    return {change, {{}, {Activity::waiting}}};
  }
};

TEST(Chaos, CatchesFalseClaimsAndUntrainedReplicasInAnOpenCluster) {
  JobConfig job = job_with("data.source=gaussian-classes data.rows=200 simulate.row_us=10000");
  job.faults = {{.kind = FaultKind::join, .from = 1, .nodes = {3}}};
  EXPECT_EQ(run_trial(job).failure, std::nullopt);
  const auto lie = [](auto real) {
    return std::make_unique<LyingLearner>(std::move(real),
                                          [](Conclusion& said) { said.measurement.rows -= 50; });
  };
  EXPECT_THAT(run_trial(job, lie).failure, Optional(HasSubstr("measured 150 rows")));
  const auto isolate = [](auto real) {
    return std::make_unique<UnsociableLearner>(std::move(real));
  };
  job.algorithm.name = "newton";
  EXPECT_THAT(run_trial(job, isolate).failure, Optional(HasSubstr("have different models")));
}

TEST(Chaos, CatchesAMessageThatIsDeliveredTwiceOrNever) {
  const auto failure_with = [](int times) {
    return run_trial(fault_free_job(),
                     [times](auto real) {
                       return std::make_unique<RepeatingLearner>(std::move(real), times);
                     })
        .failure;
  };
  EXPECT_EQ(failure_with(1), std::nullopt);
  EXPECT_THAT(failure_with(2), Optional(HasSubstr("twice")));
  EXPECT_THAT(failure_with(0), Optional(HasSubstr("missed a message")));
}

TEST(Chaos, CatchesTheBiasThatADeadNodeLeaves) {
  const JobConfig job = fault_free_job("fault=[{kind='crash',nodes=[0],from=1}]");
  EXPECT_EQ(run_trial(job).failure, std::nullopt);
  EXPECT_THAT(
      run_trial(job,
                [](auto real) { return std::make_unique<PeerIgnoringLearner>(std::move(real)); })
          .failure,
      Optional(HasSubstr("tracked gradients are off")));
}

TEST(Chaos, CatchesAFalseBoundAFalseConvergenceAndAnUnreportedNode) {
  const auto failure_with = [](const LyingLearner::Lie& lie) {
    const JobConfig job = job_with(
        "data.source=gaussian-classes data.rows=200 data.features=4 model.l2=0.01 stop.epochs=3 "
        "simulate.row_us=500 fault=[{kind='crash',nodes=[2],from=0.02}]");
    return run_trial(
               job, [&](auto real) { return std::make_unique<LyingLearner>(std::move(real), lie); })
        .failure;
  };
  EXPECT_EQ(failure_with([](Conclusion& /*conclusion*/) {}), std::nullopt);
  EXPECT_THAT(failure_with([](Conclusion& said) { said.measurement.gap_bound.value() *= 0.8; }),
              Optional(HasSubstr("proves a gap of at most")));
  EXPECT_THAT(failure_with([](Conclusion& said) {
                said.measurement.gap_bound.reset();
                said.measurement.gap_estimate = 0;
                said.measurement.is_estimate_trusted = true;
              }),
              Optional(HasSubstr("says that it has converged")));
  EXPECT_THAT(failure_with([](Conclusion& said) { said.measurement.missing.clear(); }),
              Optional(HasSubstr("does not list as missing")));
}

TEST(Chaos, CatchesAJobThatDoesNotConvergeOrHeal) {
  EXPECT_THAT(run_trial(fault_free_job("algorithm.name=local simulate.row_us=50000")).failure,
              Optional(HasSubstr("from the optimum")));
  EXPECT_THAT(run_trial(fault_free_job("fault=[{kind='partition',nodes=[3]}]")).failure,
              Optional(HasSubstr("node 3 ended out of reach")));
}

TEST(Chaos, DrawsEveryKindOfFaultAndEveryMethodThatCommunicates) {
  std::set<FaultKind> kinds;
  std::set<std::string> methods;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const JobConfig job = draw_scenario(seed);
    methods.insert(job.algorithm.name);
    for (const Fault& fault : job.faults) {
      kinds.insert(fault.kind);
    }
  }
  EXPECT_EQ(kinds.size(), 10);
  EXPECT_EQ(methods.size(), algorithm_names().size() - 2);
}

TEST(Chaos, AJobsFileReplaysItExactlyUnderChaosAndUnderSimulate) {
  Scratch scratch;
  const JobConfig job = draw_scenario(4);
  const Trial trial = run_trial(job);
  ASSERT_EQ(trial.seconds, job.stop.seconds);
  scratch.write("job.toml", to_toml(job));
  const std::string trace = fmt::format("{:016x}", trial.trace_hash);
  EXPECT_THAT(run(scratch, {"chaos", "job.toml"}).out, HasSubstr(trace));
  EXPECT_THAT(run(scratch, {"simulate", "job.toml"}).out, HasSubstr(trace));

  scratch.write("bad.toml", to_toml(fault_free_job("fault=[{kind='partition',nodes=[3]}]")));
  EXPECT_EQ(run(scratch, {"chaos", "bad.toml"}).code, 1);
  EXPECT_EQ(run(scratch, {"chaos", "--seeds", "0"}).code, 2);
}

}  // namespace
}  // namespace hearsay::internal::test
