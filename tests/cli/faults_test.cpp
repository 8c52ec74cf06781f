#include <csignal>
#include <deque>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/support/command.h"
#include "tests/support/loopback.h"

// End-to-end tests of fault plans, under `simulate`, `train` and `node`.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

const std::string small_fault_job =
    "data.source=gaussian-classes data.rows=400 simulate.row_us=50 network.timeout_seconds=0.5 ";

class Faults : public Command, public testing::WithParamInterface<std::string> {
 protected:
  Result run_with(const std::string& more) {
    return hearsay(fmt::format("{} {} --out out {}", GetParam(), small_fault_job, more));
  }

  nlohmann::json summary() { return json_in("out/summary.json"); }
};

using SimulatedFaults = Command;

// At these times, rounding leaves the clock short of the second fault by less than it can move.
TEST_F(SimulatedFaults, ATimerThatFiresJustEarlyStillInjectsItsFault) {
  const Result result = hearsay(
      "simulate data.source=gaussian-classes data.rows=40 simulate.link_us=200000 --algorithm dgd "
      "stop.rounds=3 fault=[{kind='pause',nodes=[0],from=0.01,until=0.011},"
      "{kind='pause',nodes=[0],from=0.02,until=0.5}]");
  EXPECT_EQ(result.code, 0);
  EXPECT_THAT(result.err, HasSubstr("until 0.5 s"));
}

TEST_P(Faults, ALostNodeGivesExitThreeAndItsMissingRowsAreReported) {
  for (const char* kind : {"crash", "pause"}) {
    const Result result =
        run_with(fmt::format("stop.seconds=1.5 fault=[{{kind='{}',nodes=[0],from=0.3}}]", kind));
    EXPECT_EQ(result.code, 3) << result.err;
    EXPECT_THAT(result.out, HasSubstr("node 0: its 100 rows went missing at"));
    EXPECT_EQ(summary()["lost_nodes"], nlohmann::json::parse("[0]"));
    EXPECT_GE(summary()["missing_data"][0]["from_seconds"], 0.2999);
    EXPECT_LT(summary()["objective"], 0.2);
    EXPECT_FALSE(exists(scratch / "out/nodes/0/model.json"));
  }
}

TEST_P(Faults, NodesThatComeBackAreNotLostEvenIfAllWentAtOnce) {
  const Result result = run_with(
      "stop.seconds=3 checkpoint.every_seconds=0.05 fault=[{kind='crash',nodes=[1],from=0.2,"
      "until=0.4},{kind='pause',nodes=[2],from=0.2,until=0.9},{kind='crash',from=1.5,until=1.6}]");
  EXPECT_EQ(result.code, 0) << result.err;
  EXPECT_THAT(result.err, HasSubstr("node 3 crashes at"));
  EXPECT_EQ(summary()["missing_data"], nlohmann::json::array());
  EXPECT_LT(summary()["objective"], 0.2);
}

TEST_P(Faults, DropsAndDelaysDoNotChangeTheModelOfASynchronousMethod) {
  const std::string flags = "--algorithm dual-averaging stop.rounds=40 network.timeout_seconds=30";
  ASSERT_EQ(run_with(flags).code, 0);
  const std::string without_faults = read_file(scratch / "out/model.json");
  const std::uint64_t messages = summary()["messages"];
  ASSERT_EQ(
      run_with(flags + " fault=[{kind='drop',probability=0.3},{kind='duplicate',probability=0.2},"
                       "{kind='delay',ms=2,jitter_ms=2},{kind='bandwidth',mbit=1},"
                       "{kind='slow',nodes=[1],factor=5}]")
          .code,
      0);
  EXPECT_EQ(read_file(scratch / "out/model.json"), without_faults);
  EXPECT_GT(summary()["messages"], 1.3 * static_cast<double>(messages));
}

TEST_P(Faults, RoundsContinueWithoutADeadNode) {
  const Result result = run_with(
      "--algorithm tree-delayed network.topology=path stop.rounds=300 "
      "fault=[{kind='crash',nodes=[1],from=0.001}]");
  EXPECT_EQ(result.code, 3) << result.err;
  EXPECT_EQ(summary()["status"], "finished");
  EXPECT_EQ(summary()["rounds"], 300);
  EXPECT_EQ(summary()["cut_off_nodes"], nlohmann::json::array());
}

TEST_P(Faults, ADeadMasterEndsTheJobWithAModelAndIsNamed) {
  const Result result = run_with(
      "--algorithm cyclic-delayed stop.rounds=1000000000 "
      "fault=[{kind='crash',nodes=[0],from=0.5}]");
  EXPECT_EQ(result.code, 3) << result.err;
  EXPECT_THAT(result.err, HasSubstr("the master, node 0, was out of reach"));
  EXPECT_EQ(summary()["status"], "stalled");
  EXPECT_LT(summary()["objective"], 0.3);
}

TEST_P(Faults, ANodeThatEndsCutOffIsNamedAndLeftOutOfTheModel) {
  const Result result = run_with("stop.seconds=2 fault=[{kind='partition',nodes=[2],from=0.2}]");
  EXPECT_EQ(result.code, 0) << result.err;
  EXPECT_THAT(result.err, HasSubstr("node 2 ended out of reach of the rest"));
  EXPECT_EQ(summary()["cut_off_nodes"], nlohmann::json({2}));
  EXPECT_TRUE(exists(scratch / "out/nodes/2/model.json"));
}

TEST_P(Faults, NothingWaitsForNodesThatAreGoneForGood) {
  EXPECT_EQ(run_with("stop.seconds=1000 fault=[{kind='pause',from=0.1}]").code, 1);
  EXPECT_EQ(run_with("stop.seconds=0.3 fault=[{kind='crash',nodes=[1],until=1e6}]").code, 3);
}

INSTANTIATE_TEST_SUITE_P(Under, Faults, testing::Values("simulate", "train"),
                         [](const auto& command) { return command.param; });

class Processes : public Command {
 protected:
  /// Zero if the node has no pid file.
  pid_t pid_of(int node) {
    return std::stoi("0" + read_file(scratch / fmt::format("out/nodes/{}/pid", node)));
  }

  /// Runs three `hearsay node` processes, on ports that were free a moment ago.
  std::vector<Result> run_nodes(const std::string& more) {
    std::vector<std::string> hosts;
    for (const std::uint16_t port : free_ports(3)) {
      hosts.push_back(fmt::format("'127.0.0.1:{}'", port));
    }
    std::deque<Program> nodes;
    for (int id = 0; id < 3; ++id) {
      nodes.emplace_back(
          scratch, arguments_of(fmt::format("node --id {} {} --out out network.hosts=[{}] {}", id,
                                            small_fault_job, fmt::join(hosts, ","), more)));
    }
    return {nodes[0].wait(), nodes[1].wait(), nodes[2].wait()};
  }
};

TEST_F(Processes, UnderTrainAPauseStopsTheProcessAndACrashReplacesIt) {
  Program program(scratch,
                  arguments_of("train " + small_fault_job +
                               "--out out stop.seconds=1000 fault=[{kind='pause',nodes=[1],"
                               "until=500},{kind='crash',nodes=[2],from=1,until=1.1}]"));
  pid_t first = 0;
  ASSERT_TRUE(eventually([&] { return (first = pid_of(2)) != 0; }));
  EXPECT_TRUE(eventually([&] {
    return read_file(fmt::format("/proc/{}/status", pid_of(1))).find("T (stopped)") !=
           std::string::npos;
  }));
  EXPECT_TRUE(eventually([&] { return pid_of(2) != 0 && pid_of(2) != first; }));
  EXPECT_FALSE(is_alive(first));
  kill(program.pid(), SIGINT);
  EXPECT_THAT(program.wait().out, HasSubstr("Interrupted"));
  EXPECT_TRUE(exists(scratch / "out/nodes/1/model.json")) << "Ctrl-C wakes it";
}

TEST_F(Processes, SeparatelyStartedNodesFollowTheFaultPlan) {
  const auto results = run_nodes(
      "stop.seconds=3 fault=[{kind='drop',probability=0.2},{kind='crash',nodes=[0],from=0.2,"
      "until=0.5},{kind='pause',nodes=[1],from=0.7,until=1.7},{kind='crash',nodes=[2],from=2}]");
  EXPECT_THAT(results[0].err, HasSubstr("node 0 crashes at"));
  EXPECT_THAT(results[0].err, HasSubstr("regained contact with node 1"));
  for (int node = 0; node < 2; ++node) {
    EXPECT_EQ(results[node].code, 3) << results[node].err;
    EXPECT_THAT(results[node].out, HasSubstr("node 2: its rows went missing at"));
    EXPECT_TRUE(exists(scratch / fmt::format("out/nodes/{}/model.json", node)));
  }
  EXPECT_EQ(results[2].code, 1);
  EXPECT_FALSE(exists(scratch / "out/summary.json"));
}

TEST_F(Processes, SeparatelyStartedNodesResume) {
  for (const char* flags : {"stop.rounds=30", "stop.rounds=50 --resume"}) {
    for (const Result& result :
         run_nodes("--algorithm dgd network.timeout_seconds=30 " + std::string(flags))) {
      EXPECT_EQ(result.code, 0) << result.err;
    }
  }
  EXPECT_EQ(json_in("out/nodes/1/summary.json")["steps"], 50);
}

TEST_F(Processes, TheNodeCommandNeedsEveryNodesAddress) {
  const auto refusal_of = [&](const std::string& more) {
    const Result result = hearsay("node " + small_fault_job + more);
    return result.code == 2 ? result.err : "";
  };
  EXPECT_THAT(refusal_of("--id 0"), HasSubstr("needs network.hosts"));
  EXPECT_THAT(refusal_of("--id 1 network.hosts=['localhost:1']"), HasSubstr("nodes are 0 to 0"));
  EXPECT_THAT(refusal_of("--id 0 network.hosts=['localhost']"), HasSubstr("is not host:port"));
  EXPECT_THAT(refusal_of("--id 0 --nodes 2 network.hosts=['localhost:1']"), HasSubstr("lists 1"));
}

TEST_F(Processes, TheStormOnFashionMnistEndsNearTheOptimum) {
  const auto summary = summary_of("simulate " HEARSAY_SOURCE_DIR "/config/faults-storm.toml");
  EXPECT_LT((summary["objective"].get<double>() - 0.3794771) / (2.30259 - 0.3794771), 0.03);
  for (const auto& node : summary["per_node"]) {
    EXPECT_GT(node["test"]["accuracy"], 0.83);
  }
}

}  // namespace
}  // namespace hearsay::internal::test
