#include <iterator>

#include <sys/resource.h>

#include "tests/support/cluster.h"

// Runs the program on the files in inputs/, each of which Hearsay 0.1 misread or refused.
namespace hearsay::internal::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Inputs : public Cluster {
 protected:
  void use(const std::string& folder) {
    using std::filesystem::copy_options;
    copy(std::filesystem::path(HEARSAY_SOURCE_DIR "/tests") / folder, scratch / ".",
         copy_options::recursive | copy_options::overwrite_existing);
  }
  void use_case(const std::string& name) { use("cli/inputs/" + name); }

  Result simulate(const std::string& flags) {
    return hearsay("simulate --nodes 2 --out out " + flags);
  }

  double accuracy_of(const std::string& flags) {
    return summary_of("simulate --nodes 2 " + flags)["test"]["accuracy"];
  }

  std::string refusal_by(const std::string& flags) {
    const Result result = simulate(flags);
    EXPECT_EQ(result.code, 2) << result.err;
    EXPECT_THAT(result.err, Not(HasSubstr("Simulating")));
    return result.err;
  }

  /// The last of their seven digits may differ between processors.
  void expect_stored_probabilities(const std::string& rows) {
    const auto numbers_in = [](std::string text) {
      std::ranges::replace(text, ',', ' ');
      std::istringstream lines(text.substr(text.find('\n')));
      return std::vector<double>(std::istream_iterator<double>(lines), {});
    };
    const std::vector<double> stored = numbers_in(read_file(scratch / "probabilities.csv"));
    ASSERT_FALSE(stored.empty());
    EXPECT_THAT(numbers_in(hearsay("predict model.json --probabilities " + rows).out),
                testing::Pointwise(testing::DoubleNear(1e-6), stored));
  }

  std::vector<Result> run_each_node(const std::string& flags) {
    for (int id = 0; id < 3; ++id) {
      start(fmt::format("node job.toml --out out --id {} {}", id, flags));
    }
    std::vector<Result> results;
    for (Program& node : programs) {
      results.push_back(node.wait());
    }
    programs.clear();
    return results;
  }
};

TEST_F(Inputs, EachWayOfWritingAColumnGivesTheSameAccuracy) {
  use_case("currency-percent");
  EXPECT_EQ(accuracy_of("--data dollar.csv --test dollar-test.csv"), 0.7775);
  EXPECT_EQ(accuracy_of("--data percent.csv --test percent-test.csv"), 0.7775);
  use_case("test-labels-unseen");
  EXPECT_EQ(accuracy_of("--data train.csv --test test.csv"), 0.7775);
  use_case("zip-codes");
  EXPECT_EQ(accuracy_of("--data train.csv --test test.csv"), 0.78);
  use_case("unseen-category-silent");
  EXPECT_EQ(accuracy_of("--data codes.csv --test codes-float.csv --categories x"), 0.78);
  EXPECT_EQ(accuracy_of("--data train.csv --test upper.csv"), 0.78);
  EXPECT_THAT(hearsay("predict out/model.json upper.csv").err, HasSubstr("accuracy 78.00%"));
}

TEST_F(Inputs, UnseenCategoriesAreShownUnderTestAndPredict) {
  use_case("unseen-category-silent");
  const auto shown =
      AllOf(HasSubstr("upper.csv: in the column 'x', 400 of 400 rows"), HasSubstr("'TRUE'"));
  EXPECT_THAT(simulate("--data train.csv --test upper.csv data.exact=x").err, shown);
  EXPECT_THAT(hearsay("predict out/model.json upper.csv").err, shown);
}

TEST_F(Inputs, TestLabelsThatMatchNoClassStopTheJob) {
  scratch.write("text.csv", "x,y\n1,cat\n2,dog\n");
  scratch.write("other.csv", "x,y\n1,ant\n2,bee\n");
  scratch.write("numbers.csv", "x,y\n1,-1\n2,7\n");
  EXPECT_THAT(refusal_by("--data text.csv --test other.csv"),
              HasSubstr("'ant', 'bee', and the classes are 'cat', 'dog'"));
  EXPECT_THAT(refusal_by("--data text.csv --test numbers.csv"),
              HasSubstr("'-1', '7', and the classes are 'cat', 'dog'"));
  EXPECT_THAT(refusal_by("--data numbers.csv --test text.csv"),
              HasSubstr("'cat', 'dog', and the classes are '-1', '7'"));
  EXPECT_THAT(refusal_by("--data numbers.csv --test test.svm"),
              HasSubstr("'0', '1', '2', and the classes"));
  ASSERT_EQ(simulate("--data text.csv").code, 0);
  const Result result = hearsay("predict out/model.json other.csv");
  EXPECT_EQ(result.out, "cat\ndog\n");
  EXPECT_THAT(result.err, AllOf(HasSubstr("none of its labels"), Not(HasSubstr("loss"))));
}

TEST_F(Inputs, CompressedFilesAndPartsGiveAllTheirRows) {
  use_case("compressed-and-parts");
  for (const char* data : {"d.csv.bz2", "d.csv.xz", "parts", "parts/*.csv"}) {
    EXPECT_EQ(summary_of(fmt::format("simulate --data {0} --test {0}", data))["test"]["rows"], 400);
  }
  for (const char* data : {"parts/part-{id}-c000.csv", "parts/part-{id:05}-c000.csv",
                           "parts/*-{id:05d}-*", "parts/*{id}*c000.csv"}) {
    EXPECT_EQ(summary_of(fmt::format("simulate --nodes 3 --data {}", data))["objective_rows"], 400);
  }
  EXPECT_THAT(refusal_by("--data d.parquet"), HasSubstr("Parquet"));
  EXPECT_THAT(refusal_by("--data parts/a parts/b parts/c"), HasSubstr("put it in quotes"));
}

TEST_F(Inputs, AShardMayBeEmpty) {
  scratch.write("e-0.csv", "x,c,y\n");
  scratch.write("e-1.csv", "x,c,y\n1,u,p\n2,v,q\n3,u,q\n");
  scratch.write("e-2.csv", "");
  const std::string flags = "--data e-{id}.csv --test e-1.csv";
  const double objective = summary_of("simulate --data e-1.csv --nodes 1")["objective"];
  for (const char* command : {"simulate job.toml ", "train job.toml "}) {
    EXPECT_NEAR(summary_of(command + flags)["objective"], objective, 1e-6);
  }
  for (const Result& result : run_each_node(flags)) {
    EXPECT_EQ(result.code, 0) << result.err;
  }
  EXPECT_NEAR(json_in("out/nodes/2/summary.json")["objective"], objective, 1e-6);
  EXPECT_THAT(hearsay("inspect e-0.csv e-1.csv e-2.csv").out,
              HasSubstr("Together\n  rows       3"));
  scratch.write("e-1.csv", "\n");
  EXPECT_THAT(refusal_by(flags), HasSubstr("none of the files has any rows"));
}

TEST_F(Inputs, ColumnFlagsAddUpAndTakeLists) {
  use_case("ignore-twice");
  for (const char* flags :
       {"--ignore part_a --ignore part_b", "--ignore part_a,part_b", "--ignore 2,3",
        "data.ignore=part_a --ignore ['part_b']", "--ignore part_a data.ignore+=3"}) {
    EXPECT_THAT(hearsay(fmt::format("inspect d.csv {}", flags)).out,
                AllOf(HasSubstr("'part_a': ignored"), HasSubstr("'part_b': ignored"),
                      Not(HasSubstr("warning"))))
        << flags;
  }
  EXPECT_THAT(simulate("--data d.csv data.ignore=part_a data.ignore=part_b").err,
              HasSubstr("no longer lists 'part_a'"));
  scratch.write("ignores.toml", "data = {train = 'd.csv', ignore = ['part_a']}");
  EXPECT_THAT(simulate("ignores.toml --ignore part_b").err, HasSubstr("no longer lists 'part_a'"));
  use_case("data-twice");
  EXPECT_THAT(simulate("--data a.csv --data b.csv").err, HasSubstr("a.csv is not used"));
  EXPECT_THAT(simulate("ignores.toml --data d.csv").err, Not(HasSubstr("replaces")));
}

TEST_F(Inputs, APriceIsRegressedOnUnlessALossIsGiven) {
  use_case("price-as-classes");
  for (const char* command : {"simulate", "train"}) {
    EXPECT_THAT(hearsay(fmt::format("{} --data d.csv --nodes 2 --out out", command)).err,
                HasSubstr("so this is regression"));
    EXPECT_EQ(json_in("out/model.json")["loss"], "squared");
  }
  ASSERT_EQ(hearsay("inspect d.csv --out schema.json").code, 0);
  EXPECT_THAT(simulate("--data d.csv data.schema=schema.json").err, HasSubstr("squared loss"));
  EXPECT_THAT(simulate("--data d.csv --loss logistic --epochs 1").err, HasSubstr("in 200 classes"));
  for (int id = 0; id < 3; ++id) {
    scratch.write(fmt::format("p-{}.csv", id), read_file(scratch / "d.csv"));
  }
  for (const Result& result : run_each_node("--data p-{id}.csv --test d.csv")) {
    EXPECT_EQ(result.code, 0) << result.err;
  }
  EXPECT_EQ(json_in("out/nodes/1/model.json")["loss"], "squared");
}

TEST_F(Inputs, WhatIsNotATableOfClassesIsRefusedByName) {
  use_case("foreign-sparse-as-csv");
  EXPECT_THAT(hearsay("inspect vw.txt").out, HasSubstr("Vowpal Wabbit"));
  EXPECT_THAT(refusal_by("--data ffm.txt"), HasSubstr("FFM"));
  EXPECT_THAT(refusal_by("--data weighted.svm"), HasSubstr("label:weight"));
  EXPECT_THAT(refusal_by("--data vw.txt data.format=csv"),
              HasSubstr("400 different values in 400 rows"));
}

TEST_F(Inputs, GapsOfEverySpellingLeaveAColumnOfNumbers) {
  use_case("null-spellings");
  for (const char* file : {"train.csv", "na-pandas.csv", "none.csv"}) {
    EXPECT_THAT(simulate(fmt::format("--data {}", file)).err,
                AllOf(HasSubstr("of 2 features"), HasSubstr("245 missing values")));
  }
  use_case("inf-cell");
  EXPECT_THAT(simulate("--data d.csv").err,
              AllOf(HasSubstr("400 rows"), HasSubstr("19 infinite values")));
}

TEST_F(Inputs, NaCanBeAClass) {
  use_case("na-class");
  EXPECT_THAT(refusal_by("--data two.csv"),
              AllOf(HasSubstr("201 rows left out"), HasSubstr("data.missing")));
  for (const char* command : {"simulate", "train"}) {
    summary_of(fmt::format("{} --nodes 2 --data d.csv data.missing=[]", command));
    EXPECT_THAT(json_in("out/model.json")["classes"], testing::Contains("NA"));
    EXPECT_THAT(hearsay("predict out/model.json d.csv").err, HasSubstr("200 rows: accuracy"));
  }
}

TEST_F(Inputs, PredictAnswersEveryRow) {
  use_case("predict-drops-rows");
  ASSERT_EQ(simulate("--data train.csv").code, 0);
  EXPECT_EQ(hearsay("predict out/model.json new.csv").out, "yes\nyes\nno\nyes\n");
  EXPECT_EQ(hearsay("predict out/model.json gaps.csv").out, "yes\nno\nyes\n");
  EXPECT_THAT(hearsay("predict out/model.json new.csv model.l2=1").err,
              HasSubstr("only data.format"));
}

TEST_F(Inputs, DatesArePredictedToTheDay) {
  use_case("yyyymmdd-precision");
  EXPECT_LT(summary_of("simulate --data days.csv --test days.csv --loss squared")["test"]["rmse"],
            0.01);
  scratch.write("april.csv", "day\n01/04/2024\n");
  EXPECT_THAT(hearsay("predict out/model.json april.csv").err, HasSubstr("data.date_order"));
  EXPECT_NEAR(std::stod(hearsay("predict out/model.json april.csv data.date_order=dmy").out), 410,
              0.01);
}

TEST_F(Inputs, FreeTextIsLearnedFromWithWords) {
  use_case("text-only");
  EXPECT_THAT(refusal_by("--data d.csv --label kind"), HasSubstr("--words 'message'"));
  EXPECT_EQ(accuracy_of("--data d.csv --test d.csv --words message"), 1);
  EXPECT_THAT(hearsay("predict out/model.json d.csv").err, HasSubstr("accuracy 100.00%"));
}

TEST_F(Inputs, MarksLinesAndEmptyRowsAreRead) {
  use_case("bom-each-line");
  EXPECT_THAT(hearsay("inspect d.svm").out, HasSubstr("2: -1 (1), 1 (1)"));
  use_case("multiline-cell");
  EXPECT_THAT(hearsay("inspect e.csv").out, HasSubstr("rows       200\n"));
  use_case("edge-list-messages");
  EXPECT_THAT(hearsay("graph network.edges=g.csv").out, testing::ContainsRegex("edges +2\n"));
  scratch.write("g.csv", "O,1\n1,2\n2,0\n");
  EXPECT_THAT(hearsay("graph network.edges=g.csv").err, HasSubstr("'O' is not a number"));
}

TEST_F(Inputs, InspectGivesTheKeyForEachGuess) {
  scratch.write("d.csv", "Report\nday;fee;zip;y\n13/01/2024;1,250;007;a\n14/01/2024;-;010;b\n");
  const std::string out = hearsay("inspect d.csv").out;
  for (const char* key : {"data.format", "data.delimiter", "data.title_lines", "data.header",
                          "--label", "data.date_order", "data.decimal", "data.numbers",
                          "data.categories", "data.missing", "--loss"}) {
    EXPECT_THAT(out, HasSubstr(fmt::format(" [{}]\n", key)));
  }
}

TEST_F(Inputs, LabelsStayTextInASpreadsheetAndExportWarnsOfProbabilities) {
  use_case("formula-label");
  ASSERT_EQ(simulate("--data d.csv").code, 0);
  EXPECT_THAT(hearsay("predict out/model.json d.csv --probabilities").out,
              testing::StartsWith("'=1+1,'@SUM(1),ok\n"));
  EXPECT_THAT(hearsay("export out/model.json").err, HasSubstr("its probabilities differ"));
  scratch.write("signs.svm", "-1 1:1\n+1 1:2\n");
  ASSERT_EQ(simulate("--data signs.svm").code, 0);
  EXPECT_THAT(hearsay("predict out/model.json signs.svm --probabilities").out,
              testing::StartsWith("-1,+1\n"));
  EXPECT_EQ(hearsay("export out/model.json").err, "");
}

TEST_F(Inputs, DeepNestingInAJobIsRefused) {
  std::string key = "a";
  for (int part = 0; part < 20'000; ++part) {
    key += part % 2 == 0 ? ".a" : " . 'b'";
  }
  for (const std::string& text :
       {key + " = 1", "[" + key + "]", "x = {" + key + " = 1}",
        R"(x = {s = """a"""", )" + key + " = 1}", "x = " + std::string(20'000, '[')}) {
    scratch.write("deep.toml", "# it's\n" + text);
    EXPECT_THAT(refusal_by("deep.toml"),
                HasSubstr("deep.toml:2: keys or lists are nested past the limit of 16"));
  }
  EXPECT_EQ(run(scratch, {"simulate", "--set", "seed={" + key + "=1}"}).code, 2);
}

#ifndef __SANITIZE_ADDRESS__  // The sanitizer needs terabytes of address space.
TEST_F(Inputs, RunningOutOfMemoryNamesTheFile) {
  std::string member;
  for (int row = 0; row < 1'000'000; ++row) {
    member += "1,2,3,4\n";
  }
  member = read_file(scratch.write_gzip("member", member));
  std::string members;
  for (int copy = 0; copy < 200; ++copy) {
    members += member;
  }
  scratch.write("huge.csv.gz", members);
  Program& program = start("simulate --data huge.csv.gz");
  constexpr rlimit limit{400U << 20U, 400U << 20U};
  ASSERT_EQ(prlimit(program.pid(), RLIMIT_AS, &limit, nullptr), 0);
  EXPECT_THAT(program.wait().err, HasSubstr("huge.csv.gz: out of memory"));
}
#endif

// The samples were written by Hearsay 0.1, which read dates and "$5" as categories and codes as
// numbers, and kept TRUE apart from true.
TEST_F(Inputs, WhatVersionOneStoredReadsDataAsItDid) {
  use("runtime/samples/table-rules-1");
  expect_stored_probabilities("rows.csv");
  const nlohmann::json stored = json_in("model.json");
  const auto expect_stored_columns = [&](const std::string& flags) {
    summary_of("simulate --data rows.csv --nodes 1 --epochs 50 " + flags);
    for (const char* field : {"format", "columns", "classes"}) {
      EXPECT_EQ(json_in("out/model.json")[field], stored[field]) << flags;
    }
  };
  expect_stored_columns("data.schema=schema.json");
  expect_stored_columns("data.rules=1");
  scratch.write("out/nodes/0/checkpoint", read_file(scratch / "checkpoint"));
  expect_stored_columns("--resume");
  EXPECT_EQ(json_in("out/summary.json")["train_seconds"], 0);
  EXPECT_THAT(refusal_by("--data rows.csv"), HasSubstr("data.date_order"));

  scratch.write("out/nodes/0/checkpoint", read_file(scratch / "prices-checkpoint"));
  EXPECT_EQ(summary_of("simulate --data prices.svm --nodes 1 --epochs 5 --resume")["train_seconds"],
            0);
  EXPECT_EQ(json_in("out/model.json")["classes"].size(), 24);
}

TEST_F(Inputs, WhatVersionTwoStoredStillOpens) {
  use("runtime/samples/table-rules-2");
  expect_stored_probabilities("new.csv");
  summary_of("simulate job.toml data.schema=schema.json");
  EXPECT_EQ(json_in("out/model.json")["columns"], json_in("model.json")["columns"]);
  scratch.write("out/nodes/0/checkpoint", read_file(scratch / "checkpoint"));
  EXPECT_EQ(summary_of("simulate job.toml --epochs 1 --resume")["converged"], true);
}

}  // namespace
}  // namespace hearsay::internal::test
