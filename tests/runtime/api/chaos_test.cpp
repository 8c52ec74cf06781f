#include <gmock/gmock.h>

#include "tests/support/command.h"
#include "tests/support/push_sum.h"

// Tests chaos() on users' jobs and algorithms.
namespace hearsay::chaos_test {
namespace {

using internal::test::read_file;
using internal::test::refusal;
using test::PushSum;
using testing::HasSubstr;

bool all_find_the_mean(const Cluster& cluster) {
  const auto states = cluster.states<PushSum>();
  return states.size() == cluster.nodes() && std::ranges::all_of(states, [&](const PushSum* node) {
           return std::abs(node->mean() - (cluster.nodes() - 1) / 2.0) < 1e-4;
         });
}

class Hunt : public internal::test::Command {
 protected:
  static Job push_sum(bool remembers) {
    return test::averaging_job(
        make_algorithm<PushSum>("push-sum", remembers),
        {{"network.nodes", "5"}, {"network.pinned", "true"}, {"stop.seconds", "6"}});
  }

  ChaosOptions options{.seeds = 30,
                       .invariants = {{"all find the mean", all_find_the_mean}},
                       .loses_nodes = false,
                       .out = scratch / "chaos"};
};

TEST_F(Hunt, PassesAPushSumThatTakesBackItsMass) {
  const ChaosResult result = chaos(push_sum(true), options);
  EXPECT_TRUE(result.passed) << result.report;
  EXPECT_EQ(result.seeds_passed, 30U);
  EXPECT_GT(result.crashes, 10U);
  EXPECT_FALSE(exists(options.out));
}

TEST_F(Hunt, CatchesOneThatForgetsItAndShrinksThePlanToOneCrash) {
  const ChaosResult result = chaos(push_sum(false), options);
  ASSERT_TRUE(result.failure) << result.report;
  const ChaosFailure& failure = *result.failure;
  EXPECT_FALSE(result.passed);
  EXPECT_THAT(failure.cause, HasSubstr("'all find the mean' does not hold"));
  EXPECT_EQ(failure.faults, 1U);
  EXPECT_EQ(failure.nodes, 2U);
  EXPECT_LT(failure.seconds, 3);
  const std::string written = read_file(failure.directory / "job.toml");
  EXPECT_THAT(written, HasSubstr("kind = \"crash\""));
  const std::string trace = read_file(failure.directory / "trace.txt");
  for (const char* line : {"0 -> 1  Mass #2\n", "crashes until", "has restarted", "FAILED: the"}) {
    EXPECT_THAT(trace, HasSubstr(line));
  }

  options.threads = 1;
  EXPECT_EQ(read_file(chaos(push_sum(false), options).failure.value().directory / "job.toml"),
            written);

  // The job fails again, and does so because of the bug.
  options.seeds = 0;
  Job replay = failure.job;
  EXPECT_EQ(chaos(replay, options).failure.value().seconds, failure.seconds);
  replay.algorithm = push_sum(true).algorithm;
  EXPECT_TRUE(chaos(replay, options).passed);
}

TEST_F(Hunt, StopsAtTheMomentThatAnInvariantBreaks) {
  const auto is_conserved = [](const Cluster& cluster) {
    double weight = 0;
    for (const PushSum* node : cluster.states<PushSum>()) {
      weight += node->own.weight;
    }
    return weight < cluster.nodes() + 1e-9;
  };
  options.invariants = {{"no weight is made", is_conserved, Invariant::When::always}};
  options.kinds = {"drop", "duplicate", "delay"};
  options.seeds = 10;
  EXPECT_TRUE(chaos(push_sum(false), options).passed);
  options.kinds = {"crash"};
  const ChaosFailure failure = chaos(push_sum(false), options).failure.value();
  EXPECT_EQ(failure.faults, 1U);
  EXPECT_THAT(read_file(failure.directory / "trace.txt"), HasSubstr("ends: interrupted"));
}

TEST_F(Hunt, RefusesWhatWouldMakeItPassInVain) {
  options.invariants = {
      {"wrong class", [](const Cluster& cluster) { return cluster.states<int>().empty(); }}};
  EXPECT_THAT(refusal([&] { chaos(push_sum(true), options); }),
              HasSubstr("not the job's algorithm"));
  EXPECT_THAT(refusal([&] { chaos(push_sum(true), {.kinds = {"join"}}); }),
              HasSubstr("the kinds are drop,"));
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_FALSE(chaos(push_sum(true), {.stop = stop.get_token()}).passed);
}

TEST_F(Hunt, TheCommandDrawsPlansForAJobWithOrWithoutABudget) {
  scratch.write("job.toml",
                "data.source = 'gaussian-classes'\ndata.rows = 100\ndata.features = "
                "3\nsimulate.row_us = 100\n");
  for (const std::string flags :
       {"", "stop.epochs=5", "algorithm.name=tree-delayed stop.rounds=30"}) {
    const auto result = hearsay("chaos job.toml --seeds 10 " + flags);
    EXPECT_EQ(result.code, 0) << result.out << result.err;
    EXPECT_THAT(result.out, HasSubstr("Passed: the job as it is, and 10 seeds"));
  }
  const auto result =
      hearsay("chaos job.toml --seeds 10 algorithm.name=dgd model.loss=squared algorithm.step=1e9");
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.out, HasSubstr("diverged"));
  EXPECT_EQ(hearsay("chaos hearsay-out-chaos/as-given/job.toml --seeds 0 --out again").code, 1);
  EXPECT_EQ(hearsay("chaos --seeds 0").code, 2);
}

TEST_F(Hunt, AJobThatLosesEveryNodeDoesNotPass) {
  Job job = push_sum(true);
  job.settings.push_back({"fault", "[{kind='crash', from=0.1}]"});
  EXPECT_THAT(chaos(job, {.seeds = 0, .out = options.out}).report,
              HasSubstr("no node ended with a model"));
}

TEST_F(Hunt, ATraceShowsDropsAndChangesNothing) {
  const std::string line =
      "simulate data.source=gaussian-classes data.rows=100 --algorithm dgd stop.rounds=20 "
      "fault=[{kind='drop',probability=0.2}]";
  const auto traced = summary_of(line + " --trace");
  EXPECT_THAT(read_file(scratch / "out/trace.txt"),
              testing::ContainsRegex("-x [0-9]  RoundMessage #[0-9]+, dropped"));
  EXPECT_LT(json_in("out/report.json")["trace"].size(), 50U);
  EXPECT_EQ(summary_of(line)["trace_hash"], traced["trace_hash"]);
  EXPECT_FALSE(exists(scratch / "out/trace.txt"));
}

}  // namespace
}  // namespace hearsay::chaos_test
