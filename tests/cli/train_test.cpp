#include <csignal>
#include <set>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "runtime/formats/model_file.h"
#include "tests/support/program.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"

// End-to-end tests of `hearsay train`, which runs one process for each node, over loopback TCP.
namespace hearsay::internal::test {
namespace {

using Json = nlohmann::json;
using testing::HasSubstr;
using testing::Not;

class Train : public testing::Test {
 protected:
  Train() { scratch.write("rows", to_libsvm(data)); }

  static std::vector<std::string> command(std::vector<std::string> extra) {
    extra.insert(extra.begin(), {"train", "--data", "rows", "--out", "out"});
    return extra;
  }

  Result train(std::vector<std::string> extra) { return run(scratch, command(std::move(extra))); }

  Json summary() { return Json::parse(read_file(scratch / "out/summary.json")); }

  std::filesystem::path node_file(int node, const char* name) {
    return scratch / fmt::format("out/nodes/{}/{}", node, name);
  }

  double gap_of(const std::filesystem::path& model) {
    return reference.relative_gap(read_model_file(model).parameters);
  }

  /// Waits until the job is training, and returns its nodes' pids.
  std::vector<pid_t> node_pids(const Program& program, int nodes) {
    EXPECT_TRUE(
        eventually([&] { return program.err_so_far().find("epoch") != std::string::npos; }));
    std::vector<pid_t> pids(nodes);
    for (int node = 0; node < nodes; ++node) {
      pids[node] = std::stoi(read_file(node_file(node, "pid")));
    }
    return pids;
  }

  Scratch scratch;
  Dataset data = make_data({.rows = 1000});
  Reference reference{data, {}};
};

TEST_F(Train, WritesAConvergedModelOnceForAllTheNodes) {
  for (const bool converges : {true, false}) {
    ASSERT_EQ(train({converges ? "--tolerance" : "--epochs", converges ? "1e-6" : "1"}).code, 0);
    EXPECT_EQ(equivalent(scratch / "out/model.json", node_file(1, "model.json")), converges);
    EXPECT_EQ(read_file(node_file(0, "model.json")) == read_file(node_file(1, "model.json")),
              converges);
  }
}

TEST_F(Train, EightNodesLearnAndWriteEveryOutput) {
  const Result result = train({"--nodes", "8", "--test", "rows", "--epochs", "60"});
  ASSERT_EQ(result.code, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr("Finished"));
  EXPECT_THAT(result.err, HasSubstr("epoch"));
  EXPECT_THAT(result.err, Not(HasSubstr("\r")));
  for (int node = 0; node < 8; ++node) {
    EXPECT_LT(gap_of(node_file(node, "model.json")), 0.01);
    EXPECT_FALSE(exists(node_file(node, "pid")));
    EXPECT_THAT(read_file(scratch / "out/metrics.jsonl"),
                HasSubstr(fmt::format("{{\"node\":{},", node)));
  }
  EXPECT_THAT(read_file(scratch / "out/report.html"), HasSubstr(R"("status":"finished")"));
  EXPECT_EQ(
      nlohmann::json::parse(read_file(scratch / "out/report.json"))["history"].back()["objective"],
      nlohmann::json::parse(read_file(scratch / "out/summary.json"))["objective"]);

  const Json json = summary();
  EXPECT_EQ(json["status"], "finished");
  EXPECT_EQ(json["algorithm"], "async-dual-averaging");
  EXPECT_EQ(json["nodes"], 8);
  EXPECT_EQ(json["lost_nodes"], Json::array());
  EXPECT_GE(json["rows_seen"], 60 * 1000);
  EXPECT_GT(json["test"]["accuracy"], 0.7);
  for (const char* key :
       {"load_seconds", "train_seconds", "disagreement", "messages", "bytes_sent"}) {
    EXPECT_GT(json.at(key).get<double>(), 0) << key;
  }
  const Matrix model = read_model_file(scratch / "out/model.json").parameters;
  EXPECT_NEAR(json["objective"], reference.objective(model.cast<double>()), 1e-5);
}

TEST_F(Train, AJobOfOneNodeRepeatsExactly) {
  ASSERT_EQ(train({"--nodes", "1"}).code, 0);
  const std::string first = read_file(scratch / "out/model.json");
  EXPECT_LT(gap_of(scratch / "out/model.json"), 0.005);
  ASSERT_EQ(train({"--nodes", "1"}).code, 0);
  EXPECT_EQ(read_file(scratch / "out/model.json"), first);
}

TEST_F(Train, ManyMoreNodesThanCoresThenFewerInTheSameDirectory) {
  ASSERT_EQ(train({"--nodes", "24", "--epochs", "100"}).code, 0);
  EXPECT_LT(gap_of(node_file(23, "model.json")), 0.02);
  ASSERT_EQ(train({"--nodes", "2"}).code, 0);
  EXPECT_FALSE(exists(scratch / "out/nodes/23"));
}

TEST_F(Train, AJobFileWithAShardForEachNode) {
  scratch.write("job/part-0.svm", "1 1:1\n1 1:2\n");
  scratch.write_gzip("job/part-1.svm", "7 3:1\n");
  scratch.write("job/job.toml", "[data]\ntrain = 'part-{id}.svm'\n[network]\nnodes = 2\n");
  ASSERT_EQ(run(scratch, {"train", "job/job.toml", "--out", "out"}).code, 0);
  scratch.write("new", "3:1\n1:1 9:4\n");
  for (int node = 0; node < 2; ++node) {
    const Result result = run(scratch, {"predict", node_file(node, "model.json"), "new"});
    EXPECT_EQ(result.out, "7\n1\n");
    EXPECT_EQ(result.err, "");
  }
}

TEST_F(Train, TwoJobsRunAtOnce) {
  Program first(scratch, {"train", "--data", "rows", "--epochs", "1e9"});
  ASSERT_TRUE(eventually([&] { return exists(scratch / "hearsay-out/nodes/3/pid"); }));
  const Result second = run(scratch, {"train", "--data", "rows"});
  EXPECT_EQ(second.code, 0) << second.err;
  EXPECT_LT(gap_of(scratch / "hearsay-out-2/model.json"), 0.005);
  kill(first.pid(), SIGTERM);
  EXPECT_EQ(first.wait().code, 0);
}

TEST_F(Train, CtrlCStopsEveryNodeAndWritesTheModel) {
  Program program(scratch, command({"--nodes", "4", "--epochs", "1e9"}));
  const auto pids = node_pids(program, 4);
  EXPECT_EQ(std::set(pids.begin(), pids.end()).size(), 4);
  kill(-program.pid(), SIGINT);  // A terminal signals the whole group.
  EXPECT_EQ(program.wait().code, 0);
  EXPECT_EQ(summary()["status"], "interrupted");
  EXPECT_LT(gap_of(scratch / "out/model.json"), 0.5);
  EXPECT_TRUE(std::ranges::none_of(pids, is_alive));
}

TEST_F(Train, CtrlCWhileNodesStartStillGivesAModel) {
  Program program(scratch, command({"--nodes", "8", "--epochs", "1e9"}));
  ASSERT_TRUE(eventually([&] { return exists(node_file(0, "pid")); }));
  kill(-program.pid(), SIGINT);
  EXPECT_EQ(program.wait().code, 0);
  EXPECT_TRUE(exists(node_file(7, "model.json")));
}

TEST_F(Train, NoNodeOutlivesAKilledParent) {
  Program program(scratch, command({"--nodes", "3", "--epochs", "1e9"}));
  const auto pids = node_pids(program, 3);
  kill(program.pid(), SIGKILL);
  EXPECT_TRUE(eventually([&] { return std::ranges::none_of(pids, is_alive); }));
}

TEST_F(Train, SurvivorsFinishWhenANodeIsKilled) {
  Program program(scratch, command({"--nodes", "4", "--epochs", "1e9"}));
  kill(node_pids(program, 4)[0], SIGKILL);
  ASSERT_TRUE(eventually([&] { return !exists(node_file(0, "pid")); }));
  kill(program.pid(), SIGINT);
  const Result result = program.wait();
  EXPECT_EQ(result.code, 3);
  EXPECT_THAT(result.err, HasSubstr("node 0 was lost: its process was killed by signal 9"));
  EXPECT_EQ(summary()["lost_nodes"], Json::array({0}));
  EXPECT_FALSE(exists(node_file(0, "model.json")));
  EXPECT_TRUE(exists(node_file(1, "model.json")));
}

TEST_F(Train, AFrozenNodeDoesNotHangTheJob) {
  Program program(scratch, command({"--nodes", "3", "--epochs", "1e9"}));
  const pid_t frozen = node_pids(program, 3)[1];
  kill(frozen, SIGSTOP);
  kill(program.pid(), SIGINT);
  EXPECT_EQ(program.wait().code, 3);
  EXPECT_EQ(summary()["lost_nodes"], Json::array({1}));
  EXPECT_FALSE(is_alive(frozen));
}

TEST_F(Train, DivergenceIsReportedAndWritesNoModel) {
  // The squared loss overflows. The hinge loss becomes huge but stays finite.
  for (const char* loss : {"squared", "hinge"}) {
    const Result result =
        train({"--loss", loss, "--set", "algorithm.step=1e7", "--set", "model.l2=0"});
    EXPECT_EQ(result.code, 1) << loss;
    EXPECT_THAT(result.err, HasSubstr("diverged"));
    EXPECT_THAT(result.err, HasSubstr("lower algorithm.step"));
    EXPECT_EQ(summary()["status"], "diverged");
    EXPECT_FALSE(exists(scratch / "out/model.json"));
    EXPECT_FALSE(exists(scratch / "out/nodes"));
  }
}

TEST_F(Train, MetricsThatCannotBeWrittenDoNotCostTheModel) {
  create_directory(scratch / "out");
  create_symlink("/dev/full", scratch / "out/metrics.jsonl");
  const Result result = train({});
  EXPECT_EQ(result.code, 0);
  EXPECT_THAT(result.err, HasSubstr("metrics.jsonl: No space left"));
  EXPECT_LT(gap_of(scratch / "out/model.json"), 0.005);
}

TEST_F(Train, BadInputExitsTwoBeforeAnythingStarts) {
  scratch.write("bad", "1 1:1\n0 1:oops\n");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"--data", "bad"}, "bad:2:5: the value 'oops' is not a number"},
      {{"--test", "bad"}, "bad:2:5"},
      {{"--data", "absent"}, "absent: cannot open"},
      {{"--nodes", "0"}, "--nodes: network.nodes must be"},
      {{"--set", "l2"}, "table.key=value"},
      {{"--frobnicate"}, "--frobnicate"},
      {{"absent.toml"}, "absent.toml: cannot open"},
      {{"rows"}, "a data file goes after --data"},
      {{"--out", "rows"}, "rows: cannot write the outputs here"},
  };
  for (const auto& [arguments, message] : cases) {
    const Result result = train(arguments);
    EXPECT_EQ(result.code, 2) << message;
    EXPECT_THAT(result.err, testing::StartsWith("error: "));
    EXPECT_THAT(result.err, HasSubstr(message));
    EXPECT_FALSE(exists(scratch / "out"));
  }
  EXPECT_EQ(run(scratch, {}).code, 2);
  EXPECT_EQ(run(scratch, {"predict", "rows", "rows"}).code, 2);
  EXPECT_EQ(run(scratch, {"--help"}).code, 0);
  EXPECT_EQ(run(scratch, {"--version"}).code, 0);
}

TEST_F(Train, PredictPrintsOneLineARowAndScoresOnStderr) {
  scratch.write("model.json", R"({"format": 1, "loss": "squared", "classes": [],
                                  "weights": [[2, 0.5]], "intercept": [1]})");
  scratch.write("new", "3 1:1\n4 2:2\n");
  const Result result = run(scratch, {"predict", "model.json", "new"});
  EXPECT_EQ(result.code, 0);
  EXPECT_EQ(result.out, "3\n2\n");
  EXPECT_EQ(result.err, "2 rows: RMSE 1.4142, loss 1\n");
}

/// The lowest test accuracy of any node's model, as `predict` measures it.
double worst_on_fashion_mnist(const char* job, const char* epochs) {
  const Scratch scratch;
  const Result result = run(scratch, {"train", fmt::format("{}/config/{}", HEARSAY_SOURCE_DIR, job),
                                      "--epochs", epochs, "--out", "out"});
  EXPECT_EQ(result.code, 0) << result.err;
  double worst = 100;
  for (int node = 0; node < 8; ++node) {
    const std::string scored =
        run(scratch, {"predict", fmt::format("out/nodes/{}/model.json", node),
                      "/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz"})
            .err;
    worst = std::min(worst, std::stod(scored.substr(scored.find("accuracy") + 8)));
  }
  return worst;
}

TEST(FashionMnist, EveryNodeLearnsFromShuffledShardsInTenEpochs) {
  EXPECT_GE(worst_on_fashion_mnist("fashion-mnist.toml", "10"), 83.5);
}

TEST(FashionMnist, EveryNodeLearnsFromShardsByLabelInTwentyEpochs) {
  EXPECT_GE(worst_on_fashion_mnist("fashion-mnist-by-label.toml", "20"), 83.0);
}

}  // namespace
}  // namespace hearsay::internal::test
