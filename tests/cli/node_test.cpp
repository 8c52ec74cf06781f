#include <csignal>

#include <asio/read.hpp>
#include <asio/write.hpp>

#include "tests/support/cluster.h"

// End-to-end tests of `hearsay node`, `status` and `keygen`.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Nodes : public Cluster {
 protected:
  Program& node(const std::string& ids, const std::string& flags = "") {
    return start(fmt::format("node job.toml --out out --id {} {}", ids, flags));
  }

  std::string refusal_of(const std::string& line) {
    const Result result = hearsay(line);
    return result.code == 2 ? result.err : "not refused: " + result.err;
  }

  void expect_all_learn() {
    for (Program& program : programs) {
      const Result result = program.wait();
      EXPECT_EQ(result.code, 0) << result.err;
    }
    for (int id = 0; id < 3; ++id) {
      EXPECT_EQ(predictions_of(fmt::format("out/nodes/{}/model.json", id)), "0\n1\n2\n") << id;
    }
  }

  [[nodiscard]] std::string http_get(const std::string& path) const {
    asio::io_context io;
    asio::ip::tcp::socket socket(io);
    socket.connect({asio::ip::address_v4::loopback(), ports[3]});
    asio::write(socket, asio::buffer("GET " + path + " HTTP/1.1\r\nConnection: close\r\n\r\n"));
    std::string reply;
    std::error_code end;
    asio::read(socket, asio::dynamic_buffer(reply), end);
    return reply;
  }
};

TEST_F(Nodes, StartInAnyOrderAndReadOnlyTheirOwnShards) {
  ASSERT_TRUE(node("2", "network.wait_seconds=8").says("waiting for nodes 0, 1 to connect"));
  programs.clear();
  ASSERT_TRUE(node("2").says("training on 80 rows"));
  remove(scratch / "part-2.svm");
  ASSERT_TRUE(node("0").says("training on 40 rows"));
  remove(scratch / "part-0.svm");
  node("1");
  expect_all_learn();
  EXPECT_EQ(json_in("out/nodes/1/summary.json")["test"]["accuracy"], 1);
  EXPECT_FALSE(exists(scratch / "out/summary.json"));
}

TEST_F(Nodes, AgreeToCountFromZeroIfOneShardDoes) {
  scratch.write("part-1.svm", read_file(scratch / "part-1.svm") + "1 0:1\n");
  node("0");
  node("1");
  node("2");
  expect_all_learn();
  EXPECT_EQ(json_in("out/nodes/0/model.json")["first_index"], 0);
}

TEST_F(Nodes, TheSameShardOnTwoHostsIsRemarkedOn) {
  scratch.write("part-2.svm", read_file(scratch / "part-0.svm"));
  constexpr const char* remark = "nodes 0, 2 have the same shard, so its rows count 2 times";
  node("0");
  node("2");
  EXPECT_THAT(node("1").wait().err, HasSubstr(remark));
  EXPECT_THAT(hearsay("simulate job.toml").err, HasSubstr(remark));
}

TEST_F(Nodes, AWaitingNodeGivesUp) {
  const Result result = node("1", "network.wait_seconds=0.3").wait();
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.out, HasSubstr("it gave up after 0.3 s of waiting for nodes 0, 2"));
}

TEST_F(Nodes, WithASchemaOneStartsAloneAndTheRestCatchUp) {
  ASSERT_EQ(hearsay("inspect part-0.svm --out first.json").code, 0);
  ASSERT_EQ(hearsay("inspect first.json part-1.svm part-2.svm --out schema.json").code, 0);
  ASSERT_TRUE(node("1", "data.schema=schema.json").says("s more for nodes 0, 2"));
  node("0", "data.schema=schema.json");
  node("2", "data.schema=schema.json");
  expect_all_learn();

  ASSERT_EQ(hearsay("inspect part-0.svm part-1.svm --out short.json").code, 0);
  EXPECT_THAT(refusal_of("node job.toml --id 2 data.schema=short.json"),
              HasSubstr("the class 2, which data.schema lacks"));
  EXPECT_EQ(summary_of("train job.toml data.schema=schema.json")["test"]["accuracy"], 1);
}

TEST_F(Nodes, ARangeNeedsNoSocketsWithinItself) {
  // No name under .invalid resolves, and none is looked up.
  node("0-2", fmt::format(
                  "network.hosts=['a.invalid:1','a.invalid:1','b.invalid:1'] --listen 127.0.0.1:{}",
                  ports[0]));
  expect_all_learn();
}

TEST_F(Nodes, TakeTheirIdsFromTheEnvironment) {
  start("node job.toml --out out",
        {"OMPI_COMM_WORLD_RANK=0", "OMPI_COMM_WORLD_SIZE=3", "SLURM_PROCID=2"});
  start("node job.toml --out out", {"SLURM_PROCID=1"});
  start("node job.toml --out out", {"KUBERNETES_SERVICE_HOST=x", "HOSTNAME=my-job-2"});
  expect_all_learn();
  EXPECT_THAT(start("node job.toml", {"PMI_RANK=0", "PMI_SIZE=2"}).wait().err,
              HasSubstr("but the job has 3 nodes"));
  EXPECT_THAT(refusal_of("node job.toml --id 2-1"), HasSubstr("a range such as 0-3"));
}

TEST_F(Nodes, TheErrorForABusyPortSaysWhatIsUsingIt) {
  ASSERT_TRUE(node("0").says("training on"));
  EXPECT_THAT(refusal_of("node job.toml --id 0"), HasSubstr("already running there as node 0"));
  asio::io_context io;
  const asio::ip::tcp::acceptor other(io, {asio::ip::address_v4::loopback(), ports[2]});
  EXPECT_THAT(refusal_of("node job.toml --id 2"), HasSubstr("another program is using that port"));
}

TEST_F(Nodes, ADuplicateFailsAndTheJobGoesOn) {
  node("0-1", "stop.seconds=1000");
  node("2", "stop.seconds=1000");
  ASSERT_TRUE(all_train());
  const Result copy = hearsay(
      fmt::format("node job.toml --id 2 stop.seconds=1000 --listen 127.0.0.1:{}", ports[3]));
  EXPECT_EQ(copy.code, 1);
  EXPECT_THAT(copy.out, HasSubstr("another process is already running as node 2"));
  EXPECT_TRUE(all_train());
}

TEST_F(Nodes, ADifferentJobOrSchemaIsNamed) {
  const Program& first = node("0");
  EXPECT_TRUE(node("1", "--epochs 7").says("stop.epochs is not set there, and 7 here"));
  programs.pop_back();
  EXPECT_TRUE(node("1", "--seed 5").says("seed is 1 (the default) there, and 5 here"));
  ASSERT_EQ(hearsay("inspect part-0.svm part-2.svm --out schema.json").code, 0);
  node("2", "data.schema=schema.json");
  EXPECT_TRUE(first.says("data.schema is 120 rows of 3 features"));
}

TEST_F(Nodes, SigtermSavesAndLeavesAndTheNodeCanComeBack) {
  const std::string flags = "stop.seconds=1000 checkpoint.every_seconds=1000";
  Program& remaining = node("0-1", flags);
  Program& leaving = node("2", flags);
  ASSERT_TRUE(all_train());
  kill(leaving.pid(), SIGTERM);
  const Result left = leaving.wait();
  EXPECT_EQ(left.code, 0);
  EXPECT_THAT(left.out, HasSubstr("Node 2 left"));
  EXPECT_FALSE(exists(scratch / "out/nodes/2/pid"));
  const std::uint64_t rows_seen = json_in("out/nodes/2/summary.json")["rows_seen"];
  EXPECT_TRUE(status_shows(
      "", [](auto& status) { return status["nodes"][0]["peers"]["left"].size() == 1; }));
  EXPECT_EQ(hearsay("status job.toml").code, 3);

  Program& back = node("2", flags + " --resume");
  ASSERT_TRUE(all_train());
  kill(remaining.pid(), SIGINT);
  EXPECT_THAT(back.wait().out, HasSubstr("Node 2 interrupted"));
  EXPECT_EQ(remaining.wait().code, 0);
  EXPECT_GT(json_in("out/nodes/2/summary.json")["rows_seen"], rows_seen);
}

TEST_F(Nodes, StatusMetricsAndHealthShowIsolation) {
  EXPECT_EQ(hearsay("status job.toml").code, 1);
  Program& others = node("0-1", "stop.seconds=1000");
  node("2", fmt::format("stop.seconds=1000 --metrics {}", ports[3]));
  ASSERT_TRUE(all_train());
  const Result healthy = hearsay("status job.toml");
  EXPECT_EQ(healthy.code, 0);
  EXPECT_THAT(healthy.out, HasSubstr("linked 0, 1"));
  EXPECT_THAT(http_get("/healthz"), HasSubstr("200 OK"));
  EXPECT_THAT(http_get("/metrics"), HasSubstr("\nhearsay_peer_up{node=\"2\",peer=\"0\"} 1\n"));

  kill(others.pid(), SIGKILL);
  EXPECT_TRUE(
      status_shows("", [](auto& status) { return status["nodes"][2]["isolated"] == true; }));
  EXPECT_THAT(http_get("/healthz"), HasSubstr("node 2 is isolated"));
  EXPECT_THAT(http_get("/metrics"), HasSubstr("\nhearsay_isolated{node=\"2\"} 1\n"));
}

TEST_F(Nodes, FailingCheckpointsShowInStatusAndMetrics) {
  const std::string flags = "stop.seconds=1000 checkpoint.every_seconds=0.05";
  node("0-1", flags);
  node("2", fmt::format("{} --metrics {}", flags, ports[3]));
  ASSERT_TRUE(all_train());
  const auto obstacle = scratch / "out/nodes/2/checkpoint.partial";
  ASSERT_TRUE(eventually([&] {
    std::error_code is_being_written;
    return create_directory(obstacle, is_being_written);
  }));
  EXPECT_TRUE(status_shows(
      "", [](auto& status) { return status["nodes"][2]["checkpoint_error"].is_string(); }));
  EXPECT_THAT(hearsay("status job.toml").out, HasSubstr("Node 2 cannot write its checkpoints"));
  EXPECT_THAT(http_get("/metrics"), HasSubstr("hearsay_checkpoint_failing{node=\"2\"} 1"));
  remove(obstacle);
  EXPECT_TRUE(status_shows(
      "", [](auto& status) { return status["nodes"][2]["checkpoint_error"].is_null(); }));
}

TEST_F(Nodes, AWorkerShowsItsMastersProgress) {
  const std::string flags = "--algorithm cyclic-delayed stop.rounds=1000000000";
  node("0-2", flags);
  EXPECT_TRUE(status_shows(flags, [](auto& status) { return status["nodes"][2]["progress"] > 0; }));
}

TEST_F(Nodes, AnAddressThatIsNotUpIsTriedAgain) {
  // Binding sends nothing, and no machine has this address, which is reserved for documentation.
  const Result result =
      node("0", "--listen 192.0.2.1 network.insecure=true network.wait_seconds=0.3").wait();
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.err, HasSubstr("set network.listen. Trying again for up to 0.3 s"));
}

TEST_F(Nodes, KeysRotateWithoutARestart) {
  const std::string flags = "network.key_file=key stop.seconds=1000";
  ASSERT_EQ(hearsay("keygen key").code, 0);
  copy_file(scratch / "key", scratch / "old");
  node("0-1", flags);
  node("2", flags);
  ASSERT_TRUE(all_train(flags));
  const auto reload = [&](const std::string& result) {
    for (const Program& program : programs) {
      kill(program.pid(), SIGHUP);
      EXPECT_TRUE(program.says(result));
    }
    EXPECT_TRUE(all_train(flags));
  };
  ASSERT_EQ(hearsay("keygen --add key").code, 0);
  reload("read 2 keys from");
  EXPECT_EQ(hearsay("status job.toml network.key_file=old").code, 0);
  ASSERT_EQ(hearsay("keygen --retire key").code, 0);
  reload("read 1 key from");
  EXPECT_THAT(hearsay("status job.toml network.key_file=old").out, HasSubstr("different cluster"));

  copy_file(scratch / "key", scratch / "new");
  scratch.write("key", "hearsay-cluster-key-1\n00");
  kill(programs.front().pid(), SIGHUP);
  EXPECT_TRUE(programs.front().says("the keys stay as they were"));
  EXPECT_TRUE(all_train("network.key_file=new"));
}

TEST_F(Nodes, LogsHaveLevelsAndMayBeJson) {
  const Result result = node("0-2", "--log-format json --log-level debug").wait();
  std::istringstream lines(result.err);
  std::set<std::string> levels;
  for (std::string line; std::getline(lines, line);) {
    levels.insert(nlohmann::json::parse(line).at("level"));
  }
  EXPECT_TRUE(levels.contains("debug") && levels.contains("info"));
  EXPECT_EQ(hearsay("simulate job.toml --log-level warning").err, "");
  EXPECT_EQ(nlohmann::json::parse(refusal_of("train --log-format json"))["level"], "error");
}

TEST_F(Nodes, KeysArePrivateAndNeededOffLoopback) {
  ASSERT_EQ(hearsay("keygen key").code, 0);
  ASSERT_EQ(hearsay("keygen other").code, 0);
  using std::filesystem::perms;
  EXPECT_EQ(status(scratch / "key").permissions(), perms::owner_read | perms::owner_write);
  const std::string key = read_file(scratch / "key");
  EXPECT_NE(key, read_file(scratch / "other"));
  EXPECT_THAT(refusal_of("keygen key"), HasSubstr("exists already"));
  EXPECT_THAT(refusal_of("node job.toml --id 0 --listen 0.0.0.0"),
              HasSubstr("needs network.key_file"));
  const std::string secret = key.substr(key.find('\n') + 1, 12);
  for (const char* mistake :
       {"train key", "train --data key", "predict key key", "graph network.edges=key"}) {
    EXPECT_THAT(refusal_of(mistake), Not(HasSubstr(secret)));
  }

  const Program& first = node("0", "network.key_file=key");
  EXPECT_TRUE(node("1", "network.key_file=other").says("it has a different cluster key"));
  node("2", "network.insecure=true");
  EXPECT_TRUE(first.says("it has no cluster key"));
  permissions(scratch / "key", perms::others_read, std::filesystem::perm_options::add);
  EXPECT_THAT(refusal_of("status job.toml network.key_file=key"), HasSubstr("chmod 600"));
}

}  // namespace
}  // namespace hearsay::internal::test
