#include <csignal>

#include "hearsay/hearsay.h"
#include "tests/support/cluster.h"

// Tests `hearsay launch` with a fake ssh that runs the command locally. tests/system/namespaces
// uses real ssh.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class Launch : public Cluster {
 protected:
  Launch() {
    const auto ssh = scratch.write("bin/ssh", R"(#!/bin/sh
echo "$@" >>ssh.log
while [ "$1" != -- ]; do shift; done
[ "$2" != down ] || { echo "no route to $2" >&2; exit 255; }
echo "Welcome to $2"
exec sh -c "$3"
)");
    permissions(ssh, std::filesystem::perms::owner_all);
  }

  Program& launch(const std::string& flags, std::vector<std::string> more = {}) {
    const auto arguments = arguments_of("launch job.toml --out out " + flags);
    more.insert(more.begin(), arguments.begin(), arguments.end());
    return programs.emplace_back(
        scratch, more, std::vector{"PATH=" + (scratch / "bin").string() + ":/usr/bin:/bin"});
  }

  /// Launches a long job, waits until it is training, and returns its nodes' pids.
  std::vector<pid_t> launch_long_job(const std::string& flags = "") {
    EXPECT_EQ(hearsay("keygen key").code, 0);
    launch("network.key_file=key stop.seconds=1000 " + flags);
    EXPECT_TRUE(all_train("network.key_file=key"));
    std::vector<pid_t> pids;
    pids.reserve(3);
    for (int id = 0; id < 3; ++id) {
      pids.push_back(std::stoi(read_file(scratch / fmt::format("out/nodes/{}/pid", id))));
    }
    return pids;
  }
};

TEST_F(Launch, GathersWhatTrainWouldHaveWritten) {
  const std::string flags = "--algorithm dual-averaging stop.rounds=50";
  const Result result = launch(flags + " --dir . network.ssh=['a','b','me@c']").wait();
  ASSERT_EQ(result.code, 0) << result.err;
  EXPECT_THAT(result.err, HasSubstr("[me@c] node 2 listening on"));
  EXPECT_THAT(result.err, HasSubstr("[b] Welcome to b"));
  ASSERT_EQ(hearsay("simulate job.toml --out here " + flags).code, 0);
  for (const std::string name : {"/model.json", "/nodes/2/model.json"}) {
    EXPECT_EQ(read_file(scratch / ("out" + name)), read_file(scratch / ("here" + name)));
  }
  auto summary = json_in("out/summary.json");
  EXPECT_NEAR(summary["objective"], json_in("here/summary.json")["objective"], 1e-9);
  EXPECT_EQ(summary["test"]["accuracy"], 1);
  EXPECT_THAT(read_file(scratch / "out/metrics.jsonl"), HasSubstr("\"node\":2"));
  EXPECT_TRUE(exists(scratch / "out/report.html"));
  EXPECT_NEAR(json_in("out/report.json")["history"].back()["worst_objective"],
              json_in("here/report.json")["history"].back()["worst_objective"], 1e-6);
}

TEST_F(Launch, PassesAnIpv6AddressWithoutBrackets) {
  // The fake ssh connects to nothing.
  EXPECT_EQ(launch("network.ssh=['ssh://me@[::1]:2222','[::1]','ssh://a:22']").wait().code, 0);
  const std::string log = read_file(scratch / "ssh.log");
  for (const char* expected : {"-p 2222 -- me@::1 ", "-- ::1 ", "-- ssh://a:22 "}) {
    EXPECT_THAT(log, HasSubstr(expected));
  }
}

TEST_F(Launch, TheHostsLabelsSettleTheLossAndCheckTheTestFile) {
  scratch.write("other.svm", "7 1:1\n");
  const Result refused = launch("--test other.svm").wait();
  EXPECT_EQ(refused.code, 2);
  EXPECT_THAT(refused.err, HasSubstr("its labels are '7', and the classes are '0', '1', '2'"));

  std::string prices;
  for (int row = 0; row < 40; ++row) {
    prices += fmt::format("{} 1:{}\n", 5000 + 11 * row * row, row);
  }
  scratch.write("part-0.svm", prices);
  EXPECT_THAT(launch("").wait().err, HasSubstr("on some hosts and not on others; give --loss"));
  scratch.write("part-1.svm", prices);
  scratch.write("part-2.svm", prices);
  const Result result = launch("").wait();
  ASSERT_EQ(result.code, 0) << result.err;
  EXPECT_EQ(json_in("out/model.json")["loss"], "squared");
}

TEST_F(Launch, TheLibraryRefusesAJobThatOnlyThisProcessCanRun) {
  hearsay::Job job{.file = scratch / "job.toml"};
  job.examples = {{1, {{0, 1.0}}}};
  EXPECT_THAT([&] { hearsay::launch(job); },
              testing::ThrowsMessage<InputError>(HasSubstr("run_nodes()")));
}

TEST_F(Launch, AWorkerOfAnotherVersionIsNamed) {
  const auto old = scratch.write("old", "#!/bin/sh\necho hearsay-launched-1\ncat >/dev/null\n");
  permissions(old, std::filesystem::perms::owner_all);
  const Result result = launch("--program ./old").wait();
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.err, HasSubstr("it speaks hearsay-launched-1, not hearsay-launched-2"));
}

TEST_F(Launch, PathsAndHostsAreNeverInterpretedByAShell) {
  const std::string odd = "it's $(touch hacked) `touch hacked`; \\ \"!x";
  create_directory(scratch / odd);
  create_symlink(HEARSAY_PROGRAM, scratch / odd / "hearsay");
  for (const char* name : {"part-0.svm", "part-1.svm", "part-2.svm"}) {
    rename(scratch / name, scratch / odd / name);
  }
  const Result result = launch("", {"--dir", odd, "--program", odd + "/hearsay"}).wait();
  EXPECT_EQ(result.code, 0) << result.err;
  EXPECT_TRUE(exists(scratch / odd / "out/nodes/1/checkpoint"));
  EXPECT_TRUE(exists(scratch / "out/nodes/1/model.json"));
  for (const char* host : {"-oProxyCommand", "a;b", "$(c)", "ssh://-x"}) {
    EXPECT_EQ(launch(fmt::format("network.ssh=['a','b','{}']", host)).wait().code, 2) << host;
  }
  EXPECT_FALSE(exists(scratch / "hacked"));
}

TEST_F(Launch, NothingStartsOrIsLostUnlessEveryHostIsReady) {
  ASSERT_EQ(launch("").wait().code, 0);
  const std::string checkpoint = read_file(scratch / "out/nodes/0/checkpoint");
  const Result unreachable = launch("network.ssh=['a','down','c']").wait();
  EXPECT_EQ(unreachable.code, 1);
  EXPECT_THAT(unreachable.err, HasSubstr("warning: [down] no route to down"));
  EXPECT_THAT(unreachable.err, HasSubstr("down (node 1): cannot start hearsay there"));
  remove(scratch / "part-2.svm");
  const Result missing = launch("").wait();
  EXPECT_EQ(missing.code, 2);
  EXPECT_THAT(missing.err, HasSubstr("part-2.svm"));
  EXPECT_EQ(read_file(scratch / "out/nodes/0/checkpoint"), checkpoint);
  EXPECT_TRUE(exists(scratch / "out/summary.json"));
}

TEST_F(Launch, CtrlCGivesAModelAndLeavesNoProcess) {
  const std::vector<pid_t> pids = launch_long_job();
  kill(-programs[0].pid(), SIGINT);
  const Result result = programs[0].wait();
  EXPECT_EQ(result.code, 0) << result.err;
  EXPECT_EQ(json_in("out/summary.json")["status"], "interrupted");
  EXPECT_TRUE(std::ranges::none_of(pids, is_alive));
  const std::string key = read_file(scratch / "key");
  EXPECT_THAT(read_file(scratch / "ssh.log") + result.err + result.out +
                  read_file(scratch / "out/report.html"),
              testing::Not(HasSubstr(key.substr(key.find('\n') + 1, 12))));
}

TEST_F(Launch, NodesLeaveWhenTheLauncherDiesOrFreezes) {
  for (const int number : {SIGKILL, SIGSTOP}) {
    remove(scratch / "key");
    const std::vector<pid_t> pids = launch_long_job("network.timeout_seconds=0.5");
    kill(programs.back().pid(), number);
    EXPECT_TRUE(eventually([&] { return std::ranges::none_of(pids, is_alive); }));
    EXPECT_EQ(json_in("out/nodes/0/summary.json")["status"], "left");
  }
}

TEST_F(Launch, AHostThatDiesIsLostAndTheRestGoOn) {
  kill(launch_long_job()[1], SIGKILL);
  ASSERT_TRUE(programs[0].says("node 1 was lost"));
  kill(programs[0].pid(), SIGINT);
  EXPECT_EQ(programs[0].wait().code, 3) << programs[0].err_so_far();
  auto summary = json_in("out/summary.json");
  EXPECT_EQ(summary["missing_data"][0]["rows"], 60);
  EXPECT_EQ(summary["objective_rows"], 120);
}

}  // namespace
}  // namespace hearsay::internal::test
