#include <cmath>
#include <csignal>
#include <fstream>

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "tests/support/command.h"

// `hearsay node` on a FIFO.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class StreamingNode : public Command {
 protected:
  Program& start(const std::string& flags) {
    EXPECT_EQ(mkfifo((scratch / "rows").c_str(), 0600), 0);
    program.emplace(scratch, arguments_of("node --data rows --out out " + flags));
    rows.open(scratch / "rows", std::ios::in | std::ios::out);
    return *program;
  }

  std::optional<Program> program;
  std::fstream rows;
};

TEST_F(StreamingNode, PrintsEachPredictionBeforeItLearnsAndSavesOnSigterm) {
  Program& node = start("--loss squared data.features=3");
  rows << "5 1:1" << std::endl;
  ASSERT_TRUE(eventually([&] { return node.out_so_far() == "0\n"; }));
  EXPECT_TRUE(eventually([&] {
    rows << "1:1" << std::endl;
    return node.out_so_far().ends_with("5\n");
  }));
  kill(node.pid(), SIGTERM);
  const Result result = node.wait();
  EXPECT_EQ(result.code, 0);
  EXPECT_THAT(result.err, HasSubstr("learned from 1 row: progressive loss 12.5"));
  EXPECT_EQ(json_in("out/nodes/0/model.json")["intercept"][0], 5);
}

TEST_F(StreamingNode, GivesEveryRowALineAndGoesOnPastBadOnes) {
  Program& node = start("data.features=3");
  rows << "-1 1:1\n1 2:x\n1 4:1\n7 1:1\n";
  for (int row = 0; row < 500; ++row) {
    rows << "-1 1:1\n1 2:1\n";
  }
  rows.flush();
  ASSERT_TRUE(eventually([&] { return std::ranges::count(node.out_so_far(), '\n') == 1004; }));
  rows.close();
  const Result result = node.wait();
  EXPECT_EQ(result.code, 2);
  EXPECT_THAT(result.out, testing::StartsWith("-1\n?\n?\n"));
  EXPECT_THAT(result.out, testing::EndsWith("-1\n1\n"));
  EXPECT_THAT(result.err, HasSubstr("rows:3: feature index 4 is not from 1 to 3"));
  EXPECT_THAT(result.err, HasSubstr("rows:4: the label 7 is not one of the classes"));
  EXPECT_EQ(json_in("out/nodes/0/model.json")["classes"], nlohmann::json({-1, 1}));
}

TEST_F(StreamingNode, TakesItsWidthClassesAndFirstIndexFromASchema) {
  scratch.write("sample", "3 0:1\n5 1:1\n");
  ASSERT_EQ(hearsay("inspect sample --out schema.json").code, 0);
  Program& node = start("data.schema=schema.json");
  rows << "5 0:1\n3 2:1" << std::endl;
  ASSERT_TRUE(eventually([&] { return std::ranges::count(node.out_so_far(), '\n') == 2; }));
  rows.close();
  EXPECT_THAT(node.wait().err, HasSubstr("rows:2: feature index 2 is not from 0 to 1"));
  EXPECT_EQ(json_in("out/nodes/0/model.json")["classes"], nlohmann::json({3, 5}));
  EXPECT_EQ(json_in("out/nodes/0/model.json")["first_index"], 0);
}

TEST_F(StreamingNode, PrintsTheScoresThatItReportsWithTheirTags) {
  Program& node = start("--probabilities data.format=vw data.hashed_features=64");
  rows << "1 'first| a\n";
  for (int row = 0; row < 99; ++row) {
    rows << "1 | a b:" << row % 5 << "\n";
  }
  rows << "| a" << std::endl;
  ASSERT_TRUE(eventually([&] { return std::ranges::count(node.out_so_far(), '\n') == 101; }));
  rows.close();
  const Result result = node.wait();
  EXPECT_THAT(result.out, testing::StartsWith("0.5,0.5 first\n"));
  std::istringstream lines(result.out);
  double loss = 0;
  std::string line;
  for (int row = 0; row < 100 && std::getline(lines, line); ++row) {
    loss -= std::log(std::stod(line.substr(line.find(',') + 1))) / 100;
  }
  const std::string heading = "learned from 100 rows: progressive loss ";
  ASSERT_THAT(result.err, HasSubstr(heading));
  EXPECT_NEAR(std::stod(result.err.substr(result.err.find(heading) + heading.size())), loss, 1e-4);
}

TEST_F(StreamingNode, ReadsCsvByTheNamesOfAnInitialModel) {
  scratch.write("old.csv", "site,size,click\nnews,1,yes\nshop,2,no\nnews,3,yes\nshop,1,no\n");
  ASSERT_EQ(hearsay("train --data old.csv --nodes 1 --out offline").code, 0);
  Program& node = start("--init offline/model.json");
  rows << "click;size;site\n;2;news\nno;2;shop\nmaybe;1;shop\nno;1\n" << std::flush;
  ASSERT_TRUE(eventually([&] { return node.out_so_far() == "yes\nno\n?\n?\n"; }));
  rows.close();
  EXPECT_THAT(node.wait().err, HasSubstr("rows:4: the label 'maybe' is not one of the classes"));
}

TEST_F(StreamingNode, ReadsCsvLabelsInTheModelsNotation) {
  scratch.write("old.csv", "size;price\n1,5;1.500,0\n2,5;2.500,0\n3,5;3.500,0\n4,5;4.500,0\n");
  ASSERT_EQ(hearsay("train --data old.csv --loss squared model.l2=0 --nodes 1 --out old").code, 0);
  Program& node = start("--init old/model.json");
  rows << "size;price\n2,5;2.502" << std::endl;
  ASSERT_TRUE(eventually([&] { return node.out_so_far() == "2500\n"; }));
  rows.close();
  EXPECT_THAT(node.wait().err, HasSubstr("progressive loss 2\n"));
}

TEST_F(StreamingNode, FindsTheLabelBeforeTheWeightAndRefusesADamagedNumber) {
  Program& node = start("data.format=csv data.hashed_features=64 --weight w");
  rows << "x;y;w;\n1;0;2;\n1,5;0;2;\n1;0;2;" << std::endl;
  ASSERT_TRUE(eventually([&] { return node.out_so_far() == "0\n?\n0\n"; }));
  rows.close();
  EXPECT_THAT(node.wait().err, HasSubstr("'1,5' in the column 'x' is not a plain number"));
}

TEST_F(StreamingNode, HashesCsvWhenItHasNoModel) {
  Program& node = start("data.format=csv data.hashed_features=1024");
  rows << "site,click\n";
  for (int row = 0; row < 50; ++row) {
    rows << "news,1\nshop,0\n";
  }
  rows << "news,\nshop," << std::endl;
  ASSERT_TRUE(eventually([&] { return std::ranges::count(node.out_so_far(), '\n') == 102; }));
  rows.close();
  EXPECT_THAT(node.wait().out, testing::EndsWith("1\n0\n1\n0\n"));
}

}  // namespace
}  // namespace hearsay::internal::test
