#include <csignal>

#include "data/random.h"
#include "tests/support/cluster.h"

// End-to-end tests of `hearsay node --listen` and `--join` in a batch job.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class Joining : public Cluster {
 protected:
  /// Only the third table has the town "c", and each lacks some sizes.
  Joining() {
    Random random(1, Random::Stream::rows);
    for (int id = 0; id < 3; ++id) {
      std::string rows = "size,town,sold\n";
      for (int row = 0; row < 200; ++row) {
        const double size = id + random.normal();
        rows +=
            fmt::format("{},{},{}\n", row % 10 == 0 ? "" : fmt::format("{:.3f}", size),
                        id == 2 ? 'c' : "ab"[row % 2], size + random.normal() > 1 ? "yes" : "no");
      }
      scratch.write(fmt::format("{}.csv", id), rows);
    }
    scratch.write("slow.toml",
                  "network.rejoin_seconds = 1000\n[[fault]]\nkind = 'delay'\nms = 100\n");
  }

  Program& found(const std::string& flags) {
    return start(fmt::format("node {} --listen {} --data 0.csv --out 0", flags, founder));
  }

  Program& join(const std::string& name, const std::string& flags = "") {
    return start(fmt::format("node {0} --join {1} --data {2}.csv --out {2}", flags, founder, name));
  }

  nlohmann::json summary_in(const std::string& out) {
    const std::filesystem::directory_iterator node(scratch / out / "nodes");
    return json_in(node->path() / "summary.json");
  }

  const std::string founder = fmt::format("127.0.0.1:{}", ports[0]);
};

TEST_F(Joining, InMidRunGivesTheOptimumOfAllTheRows) {
  found("slow.toml --nodes 2");
  const Program& second = join("1", "slow.toml");
  ASSERT_TRUE(second.says("on the 400 rows of 2 nodes"));
  kill(second.pid(), SIGSTOP);  // The job now waits, so that the third node cannot be too late.
  ASSERT_TRUE(join("2", "slow.toml").says("has joined a cluster"));
  kill(second.pid(), SIGCONT);
  for (Program& program : programs) {
    const Result result = program.wait();
    EXPECT_EQ(result.code, 0) << result.err;
    EXPECT_THAT(result.out, HasSubstr("600 rows on 3 nodes"));
  }
  const double optimum = summary_of("simulate --data {id}.csv --nodes 3")["objective"];
  for (const char* out : {"0", "1", "2"}) {
    EXPECT_NEAR(summary_in(out)["objective"], optimum, 1e-7);
    EXPECT_LT(summary_in(out)["gap_bound"], 1e-6);
  }
}

TEST_F(Joining, ANodeWhoseColumnsDoNotFitIsToldWhyAndTheJobGoesOn) {
  scratch.write("odd.csv", "size,city,sold\n1,a,yes\n2,b,no\n");
  Program& first = found("--nodes 2");
  const Result odd = join("odd").wait();
  EXPECT_EQ(odd.code, 1);
  EXPECT_THAT(odd.out, HasSubstr("does not fit the cluster's: some shards lack the column"));
  EXPECT_TRUE(join("1", "model.l2=0.5").says("model.l2 is 0.0001 (the default) there"));
  EXPECT_EQ(join("2").wait().code, 0);
  EXPECT_THAT(first.wait().out, HasSubstr("400 rows on 2 nodes"));
}

TEST_F(Joining, StatusFindsTheMembersAndForgetsADeadOne) {
  const std::string flags = "network.timeout_seconds=1 network.forget_seconds=2";
  found(flags);
  const Program& leaving = join("1", flags);
  const Program& dying = join("2", flags);
  const auto shows = [&](std::size_t nodes, int code) {
    return eventually([&] {
      const Result result = hearsay("status --json --join " + founder);
      return result.code == code && nlohmann::json::parse(result.out)["nodes"].size() == nodes;
    });
  };
  ASSERT_TRUE(shows(3, 0));
  kill(leaving.pid(), SIGTERM);
  EXPECT_TRUE(shows(2, 0));
  kill(dying.pid(), SIGKILL);
  EXPECT_TRUE(programs.front().says("to be dead"));
  EXPECT_TRUE(shows(1, 0));
}

TEST_F(Joining, AResumedNodeKeepsItsIdAndItsModelInALargerCluster) {
  ASSERT_EQ(found("--nodes 1").wait().code, 0);
  const NodeId id = summary_in("0")["node"];
  Program& resumed = found("--nodes 2 --resume");
  EXPECT_THAT(join("1").wait().err, HasSubstr("trains on from a model"));
  EXPECT_THAT(resumed.wait().out, HasSubstr(fmt::format("Node {} finished", id)));
}

TEST_F(Joining, AResumedJobOwnsUpToTheNodesAndRowsThatHaveNotReturned) {
  found("--nodes 2");
  join("1");
  ASSERT_EQ(programs.front().wait().code, 0);
  scratch.write("0.csv", read_file(scratch / "2.csv"));
  const Result alone = found("--nodes 1 --resume network.rejoin_seconds=0.2").wait();
  EXPECT_EQ(alone.code, 3);
  EXPECT_EQ(summary_in("0")["missing_data"][0]["rows"], 200);
  EXPECT_THAT(summary_in("0")["warnings"].dump(), HasSubstr("came back with other data"));
}

TEST_F(Joining, TheNumberToWaitForOutlivesTheNodeThatGaveIt) {
  Program& first = found("--nodes 7");
  const Program& second = join("1", "network.wait_seconds=20");
  ASSERT_TRUE(second.says("has joined"));
  kill(first.pid(), SIGTERM);
  EXPECT_TRUE(second.says("waiting for 7 nodes (network.nodes) with 1 present"));
}

TEST_F(Joining, ASecondProcessWithAnIdInUseFails) {
  Program& first = found("--nodes 2 --id 7");
  EXPECT_THAT(join("1", "--id 7").wait().out, HasSubstr("already running as node 7"));
  join("2");
  EXPECT_EQ(first.wait().code, 0);
}

TEST_F(Joining, IsRefusedWhereTheNodesMustBeFixed) {
  for (const auto& [flags, cause] :
       {std::pair("--algorithm dgd", "dgd, which keeps to its paper's fixed graph"),
        std::pair("job.toml", "network.hosts is a fixed list"),
        std::pair("--id 0-1", "each process runs one node"),
        std::pair("--join nowhere", "is not a member's host:port")}) {
    const Result result = join("1", flags).wait();
    EXPECT_EQ(result.code, 2);
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
  start("node job.toml --id 0");
  EXPECT_TRUE(join("1").says("this job has a fixed list of hosts"));
}

}  // namespace
}  // namespace hearsay::internal::test
