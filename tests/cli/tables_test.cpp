#include <cstdlib>

#include "data/random.h"
#include "tests/support/cluster.h"

// End-to-end tests of CSV data: training, prediction and export to LIBLINEAR.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class TableJobs : public Cluster {
 protected:
  /// Each shard has its own order of columns, its own class and its own colour.
  TableJobs() {
    const std::array<std::string, 3> headers{"kind,colour,size\n", "Size;KIND;Colour\n",
                                             "colour\tsize\tkind\n"};
    const std::array<std::string, 3> rows{"ant,red,1\nant,red,NA\n", "2,5;\"b,ee\";blue\n",
                                          "green\t4\tcow\n"};
    for (std::size_t id = 0; id < 3; ++id) {
      std::string text = headers.at(id);
      for (int copy = 0; copy < 20; ++copy) {
        text += rows.at(id);
      }
      scratch.write(fmt::format("part-{}.csv", id), text);
    }
    scratch.write("new.csv", "SIZE,colour\n4,green\n,red\n2.5,blue\n9,mauve\n");
    scratch.write("test.csv", "colour,kind,size\nred,ant,1\ngreen,cow,4\n");
  }

  std::string predictions(const std::string& model) {
    return hearsay("predict " + model + " new.csv").out;
  }

  /// The labels that liblinear-predict gives.
  std::string by_liblinear(const std::string& rows) {
    EXPECT_EQ(hearsay("export out/model.json --out model.txt").code, 0);
    const std::string command = fmt::format(
        "cd '{}' && liblinear-predict -q {} model.txt labels.txt", (scratch / ".").string(), rows);
    EXPECT_EQ(std::system(command.c_str()), 0);
    return read_file(scratch / "labels.txt");
  }

  const std::string flags = " --data part-{id}.csv --test test.csv --label kind --out out ";
  const std::string expected = "cow\nant\nb,ee\ncow\n";
};

TEST_F(TableJobs, TrainSaysWhatItReadAndPredictGivesLabelsOrProbabilities) {
  const Result result = hearsay("train job.toml" + flags);
  EXPECT_THAT(result.err,
              HasSubstr("the label is 'kind'; 1 column of numbers and 1 of categories"));
  EXPECT_THAT(result.err, HasSubstr("20 missing values"));
  EXPECT_EQ(json_in("out/summary.json")["test"]["accuracy"], 1);
  EXPECT_EQ(json_in("out/model.json")["classes"], nlohmann::json({"ant", "b,ee", "cow"}));
  EXPECT_EQ(predictions("out/model.json"), expected);
  EXPECT_THAT(predictions("--probabilities out/model.json"),
              testing::ContainsRegex("^ant,\"b,ee\",cow\n[^\n]*,0\\.99[0-9]*\n0\\.99"));
  EXPECT_THAT(hearsay("predict out/model.json test.svm").err,
              HasSubstr("was a table with text in it"));
}

TEST_F(TableJobs, NodesAgreeOnAVocabularyWithOrWithoutASchema) {
  const Result inspection =
      hearsay("inspect part-0.csv part-1.csv part-2.csv --label kind --out schema.json");
  EXPECT_THAT(inspection.out, HasSubstr("3: ant (40), b,ee (20), cow (20)"));
  EXPECT_THAT(inspection.out, HasSubstr("'colour': categories 'blue', 'green', 'red'"));
  for (const char* more : {"", "data.schema=schema.json"}) {
    for (int id = 0; id < 3; ++id) {
      start(fmt::format("node job.toml --id {} {} {}", id, flags, more));
    }
    for (Program& node : programs) {
      EXPECT_EQ(node.wait().code, 0) << node.err_so_far();
    }
    programs.clear();
    EXPECT_EQ(predictions("out/nodes/1/model.json"), expected) << more;
    EXPECT_EQ(json_in("out/nodes/1/model.json")["columns"][2]["mean"], 2.5);
    EXPECT_EQ(json_in("out/nodes/0/summary.json")["test"]["accuracy"], 1);
  }
}

TEST_F(TableJobs, AContinuousLabelIsNotForClassification) {
  std::string text = "x,price\n";
  for (int row = 0; row < 30; ++row) {
    text += fmt::format("{},{}\n", row % 17, 0.25 + row % 17);
  }
  scratch.write("prices.csv", text);
  EXPECT_THAT(hearsay("train --data prices.csv --loss logistic").err,
              HasSubstr("use --loss squared"));
  EXPECT_LT(summary_of("simulate --data prices.csv --loss squared")["objective"], 1e-3);
}

TEST_F(TableJobs, AHugeOutlierDoesNotHideItsFeature) {
  Random random(1, Random::Stream::rows);
  std::string text = "1e6,0,7,1\n";
  for (int row = 0; row < 2000; ++row) {
    const double signal = random.normal();
    text += fmt::format("{},{},7,{:d}\n", signal, std::exp(3 * random.normal()), signal > 0);
  }
  scratch.write("wild.csv", text);
  for (const char* split : {"shuffled", "by-label"}) {
    EXPECT_GT(summary_of(fmt::format("simulate --data wild.csv --test wild.csv data.split={}",
                                     split))["test"]["accuracy"],
              0.97);
  }
}

TEST_F(TableJobs, LabelsComeBackAsTheyWereWritten) {
  scratch.write("rows.svm", "+1 1:1\n-1.0 2:1\n1 1:2\n");
  summary_of("simulate --data rows.svm --nodes 8");
  EXPECT_EQ(hearsay("predict out/model.json rows.svm").out, "+1\n-1.0\n+1\n");
  EXPECT_EQ(json_in("out/model.json")["classes"], nlohmann::json({-1, 1}));
}

TEST_F(TableJobs, LiblinearPredictsTheSameFromAnExport) {
  scratch.write("two.svm", hearsay("generate gaussian-classes --rows 200 --noise 4").out);
  for (const char* job : {"--data two.svm", "--data two.svm --loss hinge", "job.toml"}) {
    summary_of("simulate " + std::string(job));
    EXPECT_EQ(by_liblinear("two.svm"), hearsay("predict out/model.json two.svm").out) << job;
  }
  summary_of("simulate --data part-0.svm --loss squared model.intercept=false");
  EXPECT_EQ(by_liblinear("test.svm"), "0\n0\n0\n");

  ASSERT_EQ(hearsay("simulate job.toml" + flags).code, 0);
  ASSERT_EQ(hearsay("export out/model.json new.csv --out new.svm").code, 0);
  EXPECT_EQ(by_liblinear("new.svm"), "2\n0\n1\n2\n");
}

}  // namespace
}  // namespace hearsay::internal::test
