#include <csignal>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <xxhash.h>

#include "hearsay/node.h"
#include "runtime/checkpoints/checkpoint_file.h"
#include "tests/support/command.h"

// End-to-end tests of checkpoints and --resume.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Resume : public Command {
 protected:
  static constexpr const char* latest = "out/nodes/1/checkpoint";

  Result job(const std::string& command, const std::string& more) {
    return hearsay(fmt::format("{} {} {}", command, small_job, more));
  }

  Checkpoint checkpoint_in(const std::string& path) {
    return decode_checkpoint(read_file(scratch / path)).checkpoint;
  }

  std::string small_job = "data.source=gaussian-classes data.rows=400 --nodes 3 --out out";
};

TEST_F(Resume, ContinuesAfterTheWholeJobIsKilledRepeatedly) {
  for (const char* method : {"async-dual-averaging", "dsamd"}) {
    const std::string flags = fmt::format("--algorithm {} checkpoint.every_seconds=0.002", method);
    std::uint64_t steps = 0;
    for (int attempt = 0; attempt < 4; ++attempt) {
      Program program(scratch, arguments_of(fmt::format("train {} {} stop.seconds=1000 --resume",
                                                        small_job, flags)));
      const std::uint64_t before = steps;
      ASSERT_TRUE(eventually([&] {
        // The latest file is briefly absent, between the writer's two renames.
        const std::string bytes = read_file(scratch / latest);
        steps = bytes.empty() ? before : decode_checkpoint(bytes).checkpoint.work.steps;
        EXPECT_GE(steps, before);
        return steps > before + 200;
      }));
      kill(-program.pid(), SIGKILL);
      EXPECT_THAT(program.wait().err, Not(HasSubstr("damaged")));
    }
    // There is no time left to train, so all that the model has learned comes from the checkpoints.
    const Result result = job("train", flags + " stop.seconds=0.001 --resume");
    EXPECT_EQ(result.code, 0) << result.err;
    EXPECT_THAT(result.err, HasSubstr("resuming from"));
    EXPECT_GE(json_in("out/summary.json")["per_node"][1]["steps"], steps);
    EXPECT_LT(json_in("out/summary.json")["objective"], 0.2) << method;
    remove_all(scratch / "out");
  }
}

TEST_F(Resume, SpendsOnlyWhatIsLeftOfTheBudgetOnEitherBackend) {
  ASSERT_EQ(job("simulate", "--epochs 100").code, 0);
  const double first = json_in("out/summary.json")["train_seconds"];
  ASSERT_EQ(job("simulate", "--epochs 110 --resume").code, 0);
  EXPECT_NEAR(json_in("out/summary.json")["epochs"], 110, 2);
  EXPECT_LT(json_in("out/summary.json")["train_seconds"], first / 5);

  ASSERT_EQ(job("simulate", "--algorithm dgd stop.rounds=50").code, 0);
  ASSERT_EQ(job("train", "--algorithm dgd stop.rounds=80 --resume").code, 0);
  EXPECT_EQ(json_in("out/summary.json")["rounds"], 80);
  EXPECT_EQ(json_in("out/summary.json")["per_node"][0]["steps"], 80);
}

TEST_F(Resume, WithNoCheckpointItStartsFromTheBeginning) {
  const Result result = job("simulate", "--resume");
  EXPECT_EQ(result.code, 0);
  EXPECT_THAT(result.err, HasSubstr("warning: out has no checkpoint; starting from the beginning"));
}

TEST_F(Resume, ResumingIsAWarningOnlyIfANodeHasNoCheckpoint) {
  ASSERT_EQ(job("simulate", "").code, 0);
  EXPECT_THAT(job("simulate", "--resume").err, testing::StartsWith("resuming from"));
  remove_all(scratch / "out/nodes/1");
  EXPECT_THAT(job("simulate", "--resume").err,
              testing::ContainsRegex("^warning: resuming from .* with no checkpoint for node 1\n"));
}

TEST_F(Resume, ADamagedCheckpointFallsBackToTheOneBefore) {
  const std::string flags = "stop.seconds=1 simulate.row_us=100 checkpoint.every_seconds=0.4";
  for (const bool truncated : {false, true}) {
    ASSERT_EQ(job("simulate", flags).code, 0);
    const Work previous = checkpoint_in(latest + std::string(".previous")).work;
    std::string bytes = read_file(scratch / latest);
    bytes[bytes.size() / 2] ^= 1;
    scratch.write(latest, bytes.substr(0, truncated ? 5 : bytes.size()));
    const Result result = job("simulate", flags + " --resume");
    EXPECT_EQ(result.code, 0);
    EXPECT_THAT(result.err, HasSubstr("nodes/1/checkpoint is damaged"));
    EXPECT_GE(checkpoint_in(latest).work.steps, previous.steps);
    EXPECT_GT(previous.steps, 0);
  }
}

TEST_F(Resume, ACheckpointOfAnotherJobIsRefusedAndNothingIsTouched) {
  ASSERT_EQ(job("simulate", "").code, 0);
  const std::string before = read_file(scratch / latest);
  for (const auto& [flags, cause] :
       {std::pair("model.l2=0.5", "model.l2 is 0.0001 (the default) there, and 0.5 here"),
        std::pair("--algorithm dgd", "algorithm.name"),
        std::pair("--nodes 2", "network.nodes is 3 there, and 2 here")}) {
    const Result result = job("train", flags + std::string(" --resume"));
    EXPECT_EQ(result.code, 2);
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
  EXPECT_EQ(read_file(scratch / latest), before);
  EXPECT_TRUE(exists(scratch / "out/summary.json"));

  scratch.write("rows", "1 1:1\n0 1:2\n");
  ASSERT_EQ(hearsay("simulate --data rows --nodes 1").code, 0);
  scratch.write("rows", "1 1:1\n0 1:3\n");
  EXPECT_THAT(hearsay("simulate --data rows --nodes 1 --resume").err, HasSubstr("the shard is"));
}

TEST_F(Resume, ACheckpointOfALaterFormatIsRefusedAndNotTakenForDamage) {
  ASSERT_EQ(job("simulate", "").code, 0);
  std::string bytes = read_file(scratch / latest);
  bytes[16] = 99;
  const std::uint64_t checksum = XXH3_64bits(&bytes[16], bytes.size() - 16);
  std::memcpy(&bytes[8], &checksum, sizeof checksum);
  scratch.write(latest, bytes);
  const Result result = job("simulate", "--resume");
  EXPECT_EQ(result.code, 2);
  EXPECT_THAT(result.err, HasSubstr("it is in checkpoint format 99"));
}

TEST_F(Resume, AFullDiskIsReportedAndDestroysNoGoodFile) {
  for (const char* command : {"simulate", "train"}) {
    ASSERT_EQ(job("simulate", "--epochs 20").code, 0);
    const std::string before = read_file(scratch / latest);
    // The failed write removes this link. The interval is so long that there is no second write.
    create_symlink("/dev/full", scratch / "out/nodes/1/checkpoint.partial");
    const Result result = job(command, "--epochs 40 checkpoint.every_seconds=1000 --resume");
    EXPECT_EQ(result.code, 0);
    EXPECT_THAT(result.err, HasSubstr("node 1 goes on without a new checkpoint"));
    EXPECT_THAT(result.err, HasSubstr("No space left on device"));
    EXPECT_EQ(read_file(scratch / latest), before);
  }
}

TEST_F(Resume, AJobThatDoesNotResumeLeavesNoOldCheckpoint) {
  ASSERT_EQ(job("simulate", "").code, 0);
  ASSERT_EQ(job("simulate", "checkpoint.every_seconds=0").code, 0);
  EXPECT_FALSE(exists(scratch / latest));
}

// Each sample was written with `simulate job.toml --algorithm NAME`, and is named after its
// algorithm. Those of format 1 are from release 0.1.
TEST_F(Resume, TheStoredSamplesOfEachAlgorithmStillResume) {
  const std::filesystem::path samples = HEARSAY_SOURCE_DIR "/tests/runtime/samples";
  scratch.write("job.toml", read_file(samples / "checkpoint-format-1/job.toml"));
  scratch.write("rows.svm", read_file(samples / "checkpoint-format-1/rows.svm"));
  for (const char* format : {"checkpoint-format-1", "checkpoint-format-6"}) {
    SCOPED_TRACE(format);
    const auto objectives = nlohmann::json::parse(read_file(samples / format / "objectives.json"));
    EXPECT_EQ(objectives.size(), 12);
    for (const auto& [name, objective] : objectives.items()) {
      scratch.write("out/nodes/0/checkpoint", read_file(samples / format / name));
      const std::string method = name == "clocks" ? "dual-averaging algorithm.links=clocks" : name;
      const auto summary = summary_of("simulate job.toml --resume --algorithm " + method);
      EXPECT_NEAR(summary["objective"], objective, 1e-6) << name;
      EXPECT_EQ(summary["train_seconds"], 0) << name;
    }
  }
}

TEST_F(Resume, AStoredCheckpointStillHoldsItsConclusion) {
  const std::filesystem::path samples = HEARSAY_SOURCE_DIR "/tests/runtime/samples";
  scratch.write("rows.svm", read_file(samples / "checkpoint-format-1/rows.svm"));
  const auto fresh = summary_of("simulate --data rows.svm --nodes 1");
  for (const char* format : {"checkpoint-format-2", "checkpoint-format-6"}) {
    scratch.write("out/nodes/0/checkpoint", read_file(samples / format / "converged"));
    // The budget is already spent, so the exact model can come only from the checkpoint.
    const auto resumed = summary_of("simulate --data rows.svm --nodes 1 --epochs 1 --resume");
    EXPECT_EQ(resumed["converged"], true) << format;
    EXPECT_NEAR(resumed["objective"], fresh["objective"], 1e-12) << format;
  }
}

TEST_F(Resume, AReplicasCheckpointOfFormatOneKeepsItsModelInAnOpenCluster) {
  const std::filesystem::path samples = HEARSAY_SOURCE_DIR "/tests/runtime/samples";
  scratch.write("out/nodes/0/checkpoint", read_file(samples / "checkpoint-format-1/replica"));
  for (const char* listen : {"", "127.0.0.1:0"}) {
    const Node node({.features = 2,
                     .loss = Loss::squared,
                     .out = scratch / "out",
                     .settings = {{"network.insecure", "true"}},
                     .listen = listen});
    EXPECT_TRUE(node.statistics().has_resumed);
    // The model that Hearsay 0.1 wrote beside this checkpoint.
    EXPECT_NEAR(node.predict(std::vector{1.0F, 10.0F}).value, 0.5143975 + 0.18071362 - 1.4017232,
                1e-6);
  }
}

}  // namespace
}  // namespace hearsay::internal::test
