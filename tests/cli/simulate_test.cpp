#include <csignal>
#include <sstream>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/support/command.h"

// End-to-end tests of `simulate`, `graph` and `generate`, and the conformance jobs, on which
// `simulate` and `train` must agree.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class Conformance : public Command,
                    public testing::WithParamInterface<std::tuple<std::string, std::string>> {};

TEST_P(Conformance, EveryListedNodeMatches) {
  const std::filesystem::path job =
      HEARSAY_SOURCE_DIR "/tests/conformance/" + std::get<1>(GetParam());
  const Result result = run(scratch, {std::get<0>(GetParam()), job / "job.toml", "--out", "out"});
  ASSERT_EQ(result.code, 0) << result.err;
  const auto expected =
      json_in(job / "expected.json").get<std::map<std::string, std::vector<double>>>();
  ASSERT_FALSE(expected.empty());
  for (const auto& [node, weights] : expected) {
    EXPECT_THAT(
        json_in("out/nodes/" + node + "/model.json")["weights"][0].get<std::vector<double>>(),
        testing::Pointwise(testing::DoubleNear(1e-4), weights))
        << "node " << node;
  }
  EXPECT_EQ(exists(scratch / "out/nodes/5/model.json"), expected.contains("5"));
}

INSTANTIATE_TEST_SUITE_P(
    Jobs, Conformance,
    testing::Combine(testing::Values("simulate", "train"),
                     testing::Values("adsamd", "cyclic-dual-averaging", "cyclic-mirror-descent",
                                     "dgd", "dsamd", "dual-averaging", "dual-averaging-delays",
                                     "dual-averaging-reweighted", "minibatch-allreduce",
                                     "minibatch-gossip", "tree-dual-averaging",
                                     "tree-mirror-descent")),
    [](const auto& test) {
      std::string name = std::get<0>(test.param) + "_" + std::get<1>(test.param);
      std::ranges::replace(name, '-', '_');
      return name;
    });

TEST_F(Command, TheSameSeedGivesTheSameBytesAndAnotherDoesNot) {
  scratch.write("rows", hearsay("generate gaussian-classes --rows 400").out);
  for (const char* method :
       {"async-dual-averaging", "cyclic-delayed", "dual-averaging algorithm.links=clocks"}) {
    const auto simulate = [&](int seed) {
      const auto summary = summary_of(
          fmt::format("simulate --data rows --epochs 20 --seed {} --algorithm {}", seed, method));
      return std::pair(summary["trace_hash"].get<std::string>(),
                       read_file(scratch / "out/nodes/0/model.json"));
    };
    const auto first = simulate(1);
    const auto other = simulate(2);
    EXPECT_EQ(simulate(1), first) << method;
    EXPECT_NE(other.first, first.first) << method;
    EXPECT_NE(other.second, first.second) << method;
  }
}

TEST_F(Command, TrainAndSimulateGiveTheSameBytesForMethodsThatCountRounds) {
  for (const char* method :
       {"dual-averaging algorithm.links=failing data.stream=true", "incremental", "central",
        "local",
        "minibatch-dual-averaging algorithm.gossip_rounds=adaptive network.topology=geometric"}) {
    const auto model_from = [&](const char* command) {
      summary_of(
          fmt::format("{} data.source=gaussian-classes --nodes 5 stop.rounds=30 --algorithm {}",
                      command, method));
      return read_file(scratch / "out/model.json");
    };
    EXPECT_EQ(model_from("train"), model_from("simulate")) << method;
  }
}

TEST_F(Command, VirtualTimeIsRowsPlusHops) {
  const auto summary = summary_of(
      "simulate data.source=gaussian-classes --algorithm dsamd algorithm.batch=10 "
      "algorithm.gossip_rounds=3 "
      "stop.rounds=100 simulate.row_us=200 simulate.link_us=1000 simulate.jitter=0");
  EXPECT_NEAR(summary["train_seconds"], 100 * (10 * 200e-6 + 3 * 1e-3), 0.003);
  EXPECT_EQ(summary["rows_seen"], 4000);
  EXPECT_EQ(summary["rounds"], 100);
  EXPECT_EQ(summary["gossip_rounds"], 3);
}

TEST_F(Command, MasterMethodsReportTheirDelays) {
  const std::string job = "simulate data.source=gaussian-classes stop.rounds=10 --algorithm ";
  EXPECT_EQ(summary_of(job + "cyclic-delayed algorithm.order=strict")["delays"]["counts"].dump(),
            "[[0,1],[1,1],[2,1],[3,7]]");
  EXPECT_EQ(summary_of(job + "tree-delayed network.topology=path")["delays"]["counts"].dump(),
            "[[0,10],[2,8],[4,6],[6,4]]");
}

TEST_F(Command, RegretComparesEachPredictionWithTheBestFixedModel) {
  // Every row is the point 3, so the best model has no loss. Each round adds 2(x - 3) to z, and
  // then sets x = -z / 4.
  scratch.write("rows", "0 1:3\n0 1:3\n0 1:3\n0 1:3\n");
  const auto regret = summary_of(
      "simulate --data rows --nodes 2 --loss distance model.l2=0 --algorithm "
      "minibatch-dual-averaging "
      "algorithm.online=true algorithm.step=0.25 algorithm.schedule=constant algorithm.batch=2 "
      "algorithm.gossip_rounds=3 algorithm.comm_ratio=0.5 stop.rounds=3")["regret"];
  EXPECT_EQ(regret["missed_rows"], 2 * 3 * 6);
  EXPECT_EQ(regret["rows"], 2 * 3 * (2 + 6));
  EXPECT_NEAR(regret["total"], 2 * (2 + 6) * (9 + 2.25 + 0.5625), 1e-3);
}

TEST_F(Command, RegretOnAStreamGrowsSlowlyAndCountsRowsThatComeDuringAveraging) {
  const auto regret_after = [&](int rounds) {
    return summary_of(fmt::format(
        "simulate data.source=gaussian-classes data.features=4 data.stream=true data.rate=10000 "
        "--algorithm minibatch-dual-averaging algorithm.online=true algorithm.batch=10 "
        "algorithm.gossip_rounds=2 simulate.link_us=1000 stop.rounds={}",
        rounds))["regret"];
  };
  const auto early = regret_after(100);
  const auto late = regret_after(1600);
  // Two hops of 1 ms at 10,000 rows a second.
  EXPECT_NEAR(late["missed_rows"].get<double>() / (4 * 1600), 20, 1);
  EXPECT_GT(early["total"], 0);
  EXPECT_GT(late["total"], early["total"]);
  EXPECT_LT(late["total"], 6 * early["total"].get<double>());
}

TEST_F(Command, AStreamGivesRowsBeyondItsSample) {
  scratch.write("test", hearsay("generate gaussian-classes --rows 2000 --part 99").out);
  const auto test_loss = [&](const std::string& settings) {
    return summary_of("simulate data.source=gaussian-classes data.rows=24 --test test " +
                      settings)["test"]["loss"]
        .get<double>();
  };
  EXPECT_LT(test_loss("data.stream=true"), 0.7 * test_loss(""));
}

TEST_F(Command, GenerateWritesTheRowsThatAJobDraws) {
  scratch.write("rows", hearsay("generate robust-regression --rows 50 --seed 3").out);
  const std::string job = "simulate --seed 3 --loss absolute --algorithm dgd stop.rounds=9 ";
  EXPECT_EQ(summary_of(job + "--data rows")["trace_hash"],
            summary_of(job + "data.source=robust-regression data.rows=50")["trace_hash"]);
  EXPECT_THAT(hearsay("generate noise").err, HasSubstr("one of gaussian-classes"));
}

TEST_F(Command, TheIncrementalMethodStoppedEarlyGivesItsLatestModel) {
  const std::string job =
      "simulate data.source=gaussian-classes --nodes 30 --algorithm incremental algorithm.step=1 "
      "algorithm.batch=8 ";
  const auto early = summary_of(job + "stop.seconds=0.01");
  EXPECT_EQ(early["objective"],
            summary_of(job + "stop.rounds=" + early["rounds"].dump())["objective"]);
}

TEST_F(Command, ALongIdleRunLeavesAShortLog) {
  const auto summary = summary_of(
      "simulate data.source=gaussian-classes data.rate=0.001 --nodes 1 --algorithm local "
      "algorithm.batch=1 stop.rounds=20");
  EXPECT_NEAR(summary["train_seconds"], 20000, 1);
  EXPECT_LT(std::ranges::count(read_file(scratch / "out/metrics.jsonl"), '\n'), 6000);
}

TEST_F(Command, AnInterruptedSimulationStillWritesItsModel) {
  Program program(
      scratch,
      arguments_of("simulate data.source=gaussian-classes --epochs 1e9 --algorithm dgd --out out"));
  ASSERT_TRUE(eventually([&] { return program.err_so_far().find("epoch") != std::string::npos; }));
  kill(program.pid(), SIGINT);
  EXPECT_EQ(program.wait().code, 0);
  EXPECT_EQ(json_in("out/summary.json")["status"], "interrupted");
  EXPECT_TRUE(exists(scratch / "out/model.json"));
}

TEST_F(Command, EachBackendRefusesAJobPastItsLimit) {
  EXPECT_THAT(hearsay("train --data none --nodes 257").err, HasSubstr("simulate runs up to"));
  const Result wide = hearsay("simulate data.source=sparse-text --nodes 10000");
  EXPECT_EQ(wide.code, 2);
  EXPECT_THAT(wide.err, HasSubstr("too large to simulate"));
}

TEST_F(Command, GraphPrintsTheDiameterSpectrumAndStationaryDistribution) {
  const Result cycle = hearsay("graph --nodes 6 network.topology=cycle");
  EXPECT_THAT(cycle.out, testing::ContainsRegex("diameter +3\n"));
  EXPECT_THAT(cycle.out, testing::ContainsRegex("spectral gap +0.333333\n"));
  EXPECT_THAT(cycle.out, testing::ContainsRegex("advised gossip rounds +18,"));

  const auto properties = nlohmann::json::parse(
      hearsay("graph --json network.weights=[[0.9,0.1],[0.3,0.7]] network.delays=[[0,4],[2,0]]")
          .out);
  EXPECT_NEAR(properties["stationary"][0], 0.75, 1e-12);
  EXPECT_NEAR(properties["delayed_stationary"][0], 0.75 / 1.45, 1e-12);
  EXPECT_EQ(properties["doubly_stochastic"], false);
}

TEST_F(Command, OnlyWarningsAndErrorsHaveAPrefix) {
  const std::string job = "simulate data.source=gaussian-classes data.rows=60 network.k=2";
  const std::string warning = "warning: network.k has no effect on the expander topology\n";
  EXPECT_THAT(hearsay(job).err, testing::StartsWith("Simulating on"));
  EXPECT_THAT(hearsay(job + " --log-level warning").err, testing::StartsWith(warning));
  EXPECT_EQ(hearsay(job + " --log-level error").err, "");
  EXPECT_THAT(hearsay(job + " --log-format json").err,
              HasSubstr(R"("level":"warning","message":"network.k has)"));
  EXPECT_THAT(hearsay("predict").err, testing::StartsWith("error: MODEL is required"));
  EXPECT_THAT(hearsay("").err, testing::EndsWith("\nerror: no command was given\n"));
}

TEST_F(Command, ADisconnectedGraphIsRefusedAndItsCutOffNodesAreNamed) {
  scratch.write("edges", "1 2\n3 4\n");
  for (const char* command : {"graph", "train --data none", "simulate --data none"}) {
    const Result result = hearsay(command + std::string(" network.edges=edges"));
    EXPECT_EQ(result.code, 2);
    EXPECT_THAT(result.err, HasSubstr("from node 1 to nodes 3, 4 (the file counts from 1)"));
  }
  EXPECT_THAT(hearsay("graph --nodes 50 network.topology=erdos-renyi network.probability=0.01").err,
              HasSubstr("raise network.probability"));
}

TEST_F(Command, ASimulatedNodeThatIsTooLateToJoinIsMissing) {
  scratch.write(
      "job.toml",
      "data.source = 'gaussian-classes'\n[[fault]]\nkind = 'join'\nnodes = [3]\nfrom = 100");
  const Result result = hearsay("simulate job.toml --out out");
  EXPECT_EQ(result.code, 3);
  EXPECT_THAT(result.out, testing::HasSubstr("over the rows of 3 of the 4 nodes"));
  EXPECT_EQ(json_in("out/summary.json")["missing_data"][0]["rows"], 2500);
}

}  // namespace
}  // namespace hearsay::internal::test
