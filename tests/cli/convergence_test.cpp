#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/cluster.h"

// What the commands say and write about the distance from the optimum.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

class Gaps : public Cluster {};

TEST_F(Gaps, TheFirstLineAndTheExitCodeSayWhetherItConverged) {
  const std::string job = "simulate data.source=gaussian-classes data.rows=400 --out out ";
  const Result exact = hearsay(job);
  EXPECT_EQ(exact.code, 0);
  EXPECT_THAT(exact.out, StartsWith("Converged: within 1e-6 of the optimum\n"));
  EXPECT_LE(json_in("out/summary.json")["gap_bound"], 1e-6);
  EXPECT_EQ(read_file(scratch / "out/nodes/3/model.json"), read_file(scratch / "out/model.json"));

  const Result rough = hearsay(job + "--epochs 2");
  EXPECT_EQ(rough.code, 0);
  EXPECT_THAT(rough.out, StartsWith("Stopped at the budget: about "));
  EXPECT_THAT(rough.out, HasSubstr("leave out stop.epochs"));
  EXPECT_EQ(json_in("out/summary.json")["converged"], false);

  EXPECT_EQ(hearsay(job + "--epochs 2 --tolerance 1e-6").code, 4);
  EXPECT_EQ(hearsay(job + "--epochs 2 --tolerance 1e-6 fault=[{kind='crash',nodes=[1]}]").code, 3);
  EXPECT_EQ(hearsay(job + "--epochs 100 --tolerance 1e-6").code, 0);
}

TEST_F(Gaps, WhatCannotBeMeasuredOrSolvedIsRefusedByName) {
  const std::string job = "simulate data.source=gaussian-classes --out out ";
  EXPECT_THAT(hearsay(job + "data.stream=true --tolerance 0.1").err,
              HasSubstr("stop.tolerance cannot be used with a stream"));
  EXPECT_THAT(hearsay(job + "--algorithm newton algorithm.step=1").err,
              HasSubstr("newton cannot be used with algorithm.step"));
  EXPECT_TRUE(
      summary_of("simulate data.source=gaussian-classes data.stream=true")["gap_bound"].is_null());
}

TEST_F(Gaps, EveryNodeWritesTheSameOutcomeWithoutALauncher) {
  for (const bool has_budget : {false, true}) {
    const std::string out = has_budget ? "rough" : "exact";
    const Result result =
        hearsay(fmt::format("node job.toml --id 0-2 network.insecure=true --out {} {}", out,
                            has_budget ? "--epochs 3" : ""));
    ASSERT_EQ(result.code, 0) << result.err;
    const auto first = json_in(out + "/nodes/0/summary.json");
    EXPECT_EQ(first["converged"], !has_budget);
    EXPECT_EQ(first["objective_rows"], 180);
    const auto last = json_in(out + "/nodes/2/summary.json");
    for (const char* field :
         {"objective", "gap_bound", "gap_estimate", "lost_nodes", "missing_data"}) {
      EXPECT_EQ(first.at(field), last.at(field)) << field;
    }
    const std::string name = has_budget ? "job-model.json" : "model.json";
    EXPECT_EQ(json_in(fmt::format("{}/nodes/0/{}", out, name)),
              json_in(fmt::format("{}/nodes/2/{}", out, name)));
    EXPECT_EQ(exists(scratch / out / "nodes/0/job-model.json"), has_budget);
  }
}

TEST_F(Gaps, ValuesThatDifferOnlyBeyond32BitsAreLearnedSavedAndPredicted) {
  std::string table = "day,amount\n";
  std::string sparse;
  for (int row = 0; row < 40; ++row) {
    table += fmt::format("{},{}\n", 20240301 + row % 2, 900000001 + 3 * (row % 2));
    sparse += fmt::format("{} 1:{}\n", 900000001 + 3 * (row % 2), 20240301 + row % 2);
  }
  scratch.write("days.csv", table);
  scratch.write("days.svm", sparse);
  for (const std::string file : {"days.csv", "days.svm"}) {
    EXPECT_EQ(summary_of("train --loss squared model.l2=0 --data " + file)["converged"], true);
    EXPECT_NEAR(json_in("out/model.json")["weights"][0][0], 3, 1e-9);
    std::istringstream predictions(hearsay("predict out/model.json " + file).out);
    for (const double expected : {900000001, 900000004}) {
      double predicted = 0;
      predictions >> predicted;
      EXPECT_NEAR(predicted, expected, 1e-4);
    }
  }
}

TEST_F(Gaps, WithNoPenaltyACategorysFirstLevelIsItsReference) {
  scratch.write("levels.csv", "level,y\na,1\na,3\nb,5\nb,7\nc,2\nc,4\n");
  const Result result = hearsay("simulate --data levels.csv --loss squared model.l2=0 --out out");
  EXPECT_THAT(result.err, HasSubstr("held at 0: \"level=a\""));
  const std::vector<double> weights = json_in("out/model.json")["weights"][0];
  EXPECT_THAT(weights, testing::Pointwise(testing::DoubleNear(1e-12), {0, 4, 1}));
}

}  // namespace
}  // namespace hearsay::internal::test
