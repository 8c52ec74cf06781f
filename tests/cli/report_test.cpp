#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/command.h"

// Tests report.json and `hearsay report`. tests/system/browser checks the page in a browser.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class Report : public Command {
 protected:
  nlohmann::json report_of(const std::string& flags) {
    summary_of("simulate data.source=gaussian-classes data.rows=400 " + flags);
    return json_in("out/report.json");
  }

  const std::filesystem::path sample = HEARSAY_SOURCE_DIR "/tests/runtime/samples/report-format-1";
};

TEST_F(Report, ACurvePointMatchesAJobThatStoppedThere) {
  scratch.write("test", hearsay("generate gaussian-classes --part 1 --rows 300").out);
  const std::string job =
      "--test test --algorithm cyclic-delayed algorithm.order=strict algorithm.step=0.01 "
      "algorithm.batch=2 ";
  const auto history = report_of(job + "stop.rounds=400")["history"];
  ASSERT_GT(history.size(), 20);
  const auto& point = history[history.size() / 2];
  const auto stopped = report_of(job + fmt::format("stop.rounds={}", point["rounds"].get<int>()));
  EXPECT_NEAR(point["objective"], stopped["objective"], 1e-6);
  EXPECT_NEAR(point["test"]["loss"], stopped["test"]["loss"], 1e-6);
}

TEST_F(Report, ASampleOfTheRowsGivesNearlyTheSameHistory) {
  const std::string job = "data.rows=20000 data.noise=6 --epochs 1 ";
  const auto sampled = report_of(job)["history"];
  const auto exact = report_of(job + "report.rows=20000")["history"];
  ASSERT_EQ(sampled.size(), exact.size());
  for (std::size_t at = 0; at < exact.size(); ++at) {
    EXPECT_NEAR(sampled[at]["objective"], exact[at]["objective"], 0.03);
  }
  EXPECT_EQ(sampled.back()["objective"], exact.back()["objective"]);
}

TEST_F(Report, TheSampleIsNotFooledByRowsThatAlternate) {
  std::string rows;
  for (int row = 0; row < 1000; ++row) {
    rows += "0 1:-1\n1 1:1\n";
  }
  scratch.write("rows", rows);
  summary_of("simulate --data rows --test rows --epochs 1");
  EXPECT_NEAR(json_in("out/report.json")["history"][0]["test"]["accuracy"], 0.5, 0.06);
}

TEST_F(Report, TakingSnapshotsChangesNoModel) {
  report_of("");
  const std::string with_snapshots = read_file(scratch / "out/model.json");
  EXPECT_THAT(report_of("report.points=0")["history"], testing::IsEmpty());
  EXPECT_EQ(read_file(scratch / "out/model.json"), with_snapshots);
}

TEST_F(Report, LinksCarryWhatWasSentAndRoundTripsTakeTwoHops) {
  const auto report = report_of(
      "--nodes 6 network.topology=cycle --algorithm dgd stop.rounds=50 simulate.link_us=1000");
  ASSERT_EQ(report["links"].size(), 6);
  double carried = 0;
  for (const auto& link : report["links"]) {
    carried += link[2].get<double>();
  }
  EXPECT_NEAR(carried / report["bytes_sent"].get<double>(), 1, 0.02);
  ASSERT_EQ(report["round_trips"].size(), 1);
  EXPECT_NEAR(report["round_trips"][0][0], 1.78e-3, 1e-5);
}

TEST_F(Report, TheStoredSampleOfFormatOneLoadsUnchanged) {
  ASSERT_EQ(run(scratch, {"report", sample}).code, 0);
  const std::string page = read_file(scratch / "hearsay-report.html");
  const std::size_t start = page.find('>', page.find("<script id=\"runs\"")) + 1;
  EXPECT_EQ(nlohmann::json::parse(page.substr(start, page.find('<', start) - start))[0]["report"],
            json_in(sample / "report.json"));
}

TEST_F(Report, RefusesAnInvalidReportAndWritesNothing) {
  const auto refusal_of = [&](const std::function<void(nlohmann::json&)>& corrupt) {
    nlohmann::json report = json_in(sample / "report.json");
    corrupt(report);
    scratch.write("report.json", report.dump());
    const Result result = hearsay("report .");
    EXPECT_EQ(result.code, 2);
    return result.err;
  };
  EXPECT_THAT(refusal_of([](auto& json) { json["format"] = 2; }), HasSubstr("has format 2"));
  EXPECT_THAT(refusal_of([](auto& json) { json["history"][1].erase("rows"); }),
              HasSubstr("\"history.rows\" is missing or is not of type number"));
  EXPECT_THAT(refusal_of([](auto& json) { json["links"][0][1] = 99; }),
              HasSubstr("does not join two of its groups"));
  EXPECT_THAT(refusal_of([](auto& json) {
                json["faults"][0]["until"] = {{"valueOf", 1}};
              }),
              HasSubstr("faults.until"));
  EXPECT_THAT(hearsay("report nowhere").err, HasSubstr("nowhere has no report.json"));
  EXPECT_THAT(hearsay("report . . . . . . . . . . . . .").err, HasSubstr("limit of 12"));
  EXPECT_FALSE(exists(scratch / "hearsay-report.html"));
}

}  // namespace
}  // namespace hearsay::internal::test
