#include <cmath>

#include <fmt/ranges.h>

#include "actors/learner/registry.h"
#include "data/random.h"
#include "hearsay/hearsay.h"
#include "tests/support/cluster.h"

// Scores, weights and offsets, log-link losses, standard errors and chosen penalties. The expected
// values have closed forms, or are computed here from the predictions.
namespace hearsay::internal::test {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Fits : public Cluster {
 protected:
  /// Writes a table whose rows come from row_of(index, x), where x is standard normal.
  void write_table(const std::string& name, const std::string& header, int rows,
                   const std::function<std::string(int, double)>& row_of) {
    std::string text = header + "\n";
    for (int row = 0; row < rows; ++row) {
      text += row_of(row, random.normal());
    }
    scratch.write(name, text);
  }

  void write_classes(const std::string& name, int rows, double lean = 0) {
    write_table(name, "id,x,g,y", rows, [&](int row, double x) {
      const bool is_yes = x + lean + (row % 3 == 0 ? 1 : 0) + random.normal() > 0;
      return fmt::format("{},{:.2f},{},{}\n", row, x, "abc"[row % 3], is_yes ? "yes" : "no");
    });
  }

  Result simulate(const std::string& flags) { return hearsay("simulate --out out " + flags); }

  json fit(const std::string& flags) {
    summary = summary_of("simulate " + flags);
    return json_in("out/model.json");
  }

  json effect(const std::string& name) {
    const json explained = json::parse(hearsay("explain out/model.json --json").out);
    for (const json& each : explained["effects"]) {
      if (each["name"] == name) {
        return each;
      }
    }
    ADD_FAILURE() << name << " is not explained";
    return {};
  }

  static void expect_near(const json& left, const json& right, double tolerance) {
    const json flat = left.flatten();
    const json other = right.flatten();
    ASSERT_EQ(flat.size(), other.size());
    for (const auto& entry : flat.items()) {
      EXPECT_NEAR(entry.value(), other[entry.key()], tolerance) << entry.key();
    }
  }

  Random random{17, Random::Stream::rows};
  json summary;
};

TEST_F(Fits, ClassScoresAreThoseOfThePredictions) {
  write_classes("d.csv", 600);
  fit("--data d.csv --test d.csv --nodes 3");
  std::istringstream lines(hearsay("predict out/model.json d.csv --probabilities --keep y").out);
  std::array<std::vector<double>, 2> chances;
  std::string line;
  for (std::getline(lines, line); std::getline(lines, line);) {
    chances.at(line.starts_with("yes") ? 1 : 0)
        .push_back(std::stod(line.substr(line.rfind(',') + 1)));
  }
  double ordered = 0;
  for (const double no : chances[0]) {
    for (const double yes : chances[1]) {
      ordered += yes == no ? 0.5 : static_cast<double>(yes > no);
    }
  }
  const auto predicted_yes = [&](std::size_t truth) {
    return static_cast<double>(
        std::ranges::count_if(chances.at(truth), [](double chance) { return chance > 0.5; }));
  };
  const auto positives = static_cast<double>(chances[1].size());
  const double share = positives / 600;
  for (const char* rows : {"test", "training"}) {
    const json& scores = summary[rows];
    EXPECT_NEAR(scores["auc"], ordered / positives / (600 - positives), 1e-4) << rows;
    EXPECT_NEAR(scores["classes"][1]["recall"], predicted_yes(1) / positives, 1e-12);
    EXPECT_NEAR(scores["classes"][1]["precision"],
                predicted_yes(1) / (predicted_yes(0) + predicted_yes(1)), 1e-12);
    EXPECT_NEAR(scores["baseline"]["accuracy"], std::max(share, 1 - share), 1e-12);
    EXPECT_NEAR(scores["baseline"]["loss"],
                -share * std::log(share) - (1 - share) * std::log(1 - share), 1e-12);
  }
}

TEST_F(Fits, LeastSquaresHasTheTextbookScoresAndErrors) {
  // The line is 2.2 + 0.6 x, and the residuals are -0.8, 0.6, 1, -0.6 and -0.2.
  scratch.write("d.csv", "x,y\n1,2\n2,4\n3,5\n4,4\n5,5\n");
  for (const char* more : {"", "model.standardize=true"}) {
    fit(fmt::format("--data d.csv --loss squared --nodes 2 model.l2=0 {}", more));
    const json& scores = summary["training"];
    expect_near({scores["rmse"], scores["mae"], scores["r2"], scores["baseline"]["r2"]},
                {std::sqrt(2.4 / 5), 0.64, 0.6, 0}, 1e-9);
    const json slope = effect("x");
    const double error = std::sqrt(2.4 / 3 / 10);
    // With 3 degrees of freedom, 95% of Student's t is within 3.182446.
    expect_near({slope["weight"], slope["standard_error"], slope["high"], slope["p_value"],
                 slope["standardized_effect"]},
                {0.6, error, 0.6 + 3.182446 * error, 0.124027, 0.6 * std::sqrt(2.0)}, 1e-6);
    EXPECT_NEAR(effect("(intercept)")["standard_error"], std::sqrt(0.8 * (0.2 + 9.0 / 10)), 1e-9);
  }
}

TEST_F(Fits, ALogOddsRatioHasWoolfsError) {
  scratch.write("d.csv", "g,n,y\nctl,30,no\nctl,10,yes\ndrug,15,no\ndrug,25,yes\n");
  fit("--data d.csv --weight n model.l2=0");
  const json drug = effect("g=drug");
  EXPECT_EQ(drug["reference"], "ctl");
  expect_near({drug["weight"], drug["standard_error"]},
              {std::log(5.0), std::sqrt(1 / 30. + 1 / 10. + 1 / 15. + 1 / 25.)}, 1e-8);
  EXPECT_THAT(hearsay("explain out/model.json").out,
              AllOf(HasSubstr("against g=ctl"), HasSubstr("the reference level")));
  EXPECT_THAT(hearsay("explain out/model.json --csv").out,
              HasSubstr("\ng=drug,g,drug,ctl,,1.6094379"));
}

TEST_F(Fits, SeveralClassesHaveErrorsAboutTheirMean) {
  scratch.write("d.csv", "x,n,y\n0,10,a\n0,20,b\n0,40,c\n1,5,a\n1,5,b\n1,5,c\n");
  // The intercept of a is log 10 less the mean of the three logarithms, each with variance 1 /
  // count.
  const json model = fit("--data d.csv --weight n model.l2=0");
  EXPECT_NEAR(model["intercept"][0], std::log(0.5), 1e-8);
  EXPECT_NEAR(model["intercept_errors"][0], std::sqrt(4 / 10. + 1 / 20. + 1 / 40.) / 3, 1e-8);
}

TEST_F(Fits, LogLinksFitEachGroupsRate) {
  scratch.write("d.csv", "g,years,y\na,1,1\na,1,3\nb,2,10\nb,2,14\n");
  for (const auto& [loss, variance] :
       {std::pair("poisson", 1 / 4. + 1 / 24.), std::pair("gamma", (2 / 4. + 8 / 144.) / 2),
        std::pair("tweedie model.power=1.5", (2 / std::pow(2, 1.5) + 8 / std::pow(12, 1.5)) / 2 *
                                                 (0.5 / std::sqrt(2) + 0.5 / std::sqrt(12)))}) {
    fit(fmt::format("--data d.csv --exposure years model.l2=0 --loss {}", loss));
    const json b = effect("g=b");
    expect_near({b["weight"], b["standard_error"]}, {std::log(3.0), std::sqrt(variance)}, 1e-8);
    EXPECT_NEAR(std::stod(hearsay("predict out/model.json d.csv").out), 2, 1e-8);
    scratch.write("new.csv", "g,years\nb,10\n");
    EXPECT_NEAR(std::stod(hearsay("predict out/model.json new.csv").out), 60, 1e-6);
  }
  fit("--data d.csv --exposure years model.l2=0 --loss poisson");
  const auto deviance = [](double y, double mean) {
    return 2 * (y * std::log(y / mean) - y + mean);
  };
  EXPECT_NEAR(summary["training"]["deviance"],
              deviance(1, 2) + deviance(3, 2) + deviance(10, 12) + deviance(14, 12), 1e-9);
  EXPECT_NEAR(
      summary["training"]["baseline"]["deviance"],
      deviance(1, 14 / 3.) + deviance(3, 14 / 3.) + deviance(10, 28 / 3.) + deviance(14, 28 / 3.),
      1e-8);
}

TEST_F(Fits, AStoredLogLinkModelKeepsItsExposureAndErrors) {
  scratch.write("out/model.json",
                read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/model-format-2-tweedie.json"));
  scratch.write("new.csv", "g,years\nb,10\n");
  EXPECT_NEAR(std::stod(hearsay("predict out/model.json new.csv").out), 60, 1e-6);
  EXPECT_NEAR(effect("g=b")["standard_error"], 0.4732236, 1e-7);
}

TEST_F(Fits, TheBoundHoldsUnderOffsetsWeightsAndLogLinks) {
  write_table("d.csv", "x,z,o,w,count,y", 400, [&](int row, double x) {
    const double offset = random.normal() / 2;
    return fmt::format("{},{},{},{},{},{}\n", x, 10 * random.normal(), offset, 0.5 + row % 4,
                       1 + std::floor(std::exp(x / 2 + offset + random.normal() / 2)),
                       x + offset + random.normal() > 0 ? 1 : 0);
  });
  for (const char* loss : {"logistic --ignore count", "squared --ignore y", "absolute --ignore y",
                           "poisson --ignore y", "gamma --ignore y", "tweedie --ignore y"}) {
    for (const char* penalty : {"model.l2=0.01", "model.l1=0.01 model.standardize=true"}) {
      const std::string job =
          fmt::format("simulate --data d.csv --offset o --weight w --loss {} {}", loss, penalty);
      const json exact = summary_of(job);
      EXPECT_LE(exact["gap_bound"], exact["tolerance"]) << job;
      const json rough = summary_of(job + " --epochs 3");
      const double optimum = exact["objective"];
      const double gap = (rough["objective"].get<double>() - optimum) /
                         (exact["training"]["baseline"]["loss"].get<double>() - optimum);
      EXPECT_GE(rough["gap_bound"], gap - 1e-9) << job;
      EXPECT_LT(gap, 0.2) << job;
    }
  }
}

TEST_F(Fits, AnIntegerWeightIsTheRowRepeatedUnderEveryMethod) {
  std::string repeated = "x,z,y\n";
  write_table("weighted.csv", "x,z,w,y", 200, [&](int row, double x) {
    const std::string features =
        fmt::format("{},{}", x, row % 7 == 0 ? "NA" : fmt::to_string(x / 2 + random.normal()));
    const int label = x + random.normal() > 0 ? 1 : 0;
    const int weight = label == 1 ? row % 6 : 1;
    for (int copy = 0; copy < weight; ++copy) {
      repeated += fmt::format("{},{}\n", features, label);
    }
    return fmt::format("{},{},{}\n", features, weight, label);
  });
  scratch.write("repeated.csv", repeated);
  for (const char* more : {"model.l2=0", "model.l2=0 --loss poisson", "model.l2=0 --loss squared",
                           "model.l2=0.1 model.standardize=true",
                           "model.l2=0.1 model.class_weight=balanced", "model.l2=0.01"}) {
    const json plain = fit(fmt::format("--data repeated.csv {}", more));
    const json expected = summary;
    const json weighted = fit(fmt::format("--data weighted.csv --weight w {}", more));
    for (const char* field : {"weights", "intercept", "standard_errors"}) {
      expect_near(weighted.value(field, json::array({0})), plain.value(field, json::array({0})),
                  1e-6);
    }
    expect_near({summary["objective"], summary["training"]["loss"]},
                {expected["objective"], expected["training"]["loss"]}, 1e-7);
  }
  const double optimum = summary["objective"];
  const double range = summary["training"]["baseline"]["loss"].get<double>() - optimum;
  for (const std::string_view method : algorithm_names()) {
    fit(fmt::format(
        "--data weighted.csv --weight w model.l2=0.01 --nodes 2 --epochs 200 --algorithm {}",
        method));
    // With the weights ignored, the relative gap is above 0.5.
    EXPECT_LT((summary["objective"].get<double>() - optimum) / range, 0.05) << method;
  }
}

TEST_F(Fits, ARareClassIsWarnedOfAndCanBeBalanced) {
  write_table("d.csv", "x,y", 2000, [&](int row, double x) {
    return fmt::format("{},{}\n", x + (row % 40 == 0 ? 0.7 : 0), row % 40 == 0 ? "fraud" : "ok");
  });
  const Result plain = simulate("--data d.csv --holdout 0.4");
  EXPECT_THAT(plain.err,
              AllOf(HasSubstr("does not beat the baseline"), HasSubstr("never predicts 'fraud'"),
                    HasSubstr("model.class_weight")));
  EXPECT_THAT(simulate("--data d.csv --holdout 0.4 model.class_weight=balanced").err,
              Not(HasSubstr("warning")));
  EXPECT_GT(json_in("out/summary.json")["test"]["classes"][0]["recall"], 0.4);
  write_table("noise.csv", "x,y", 300,
              [&](int /*row*/, double x) { return fmt::format("{},{}\n", x, random.normal()); });
  EXPECT_THAT(simulate("--data noise.csv --holdout 0.5 model.l2=1000").err,
              HasSubstr("its loss is"));
}

TEST_F(Fits, HeldOutRowsAreScoredAndNotLearnedFrom) {
  // Each row has a feature of its own, so a model knows the rows that it learned from and no
  // others.
  std::string rows;
  for (int row = 1; row <= 120; ++row) {
    rows += fmt::format("{} {}:1\n", row % 2, row);
  }
  scratch.write("d.svm", rows);
  for (const char* command :
       {"simulate", "train", "simulate --epochs 50 --algorithm dual-averaging",
        "simulate --algorithm central"}) {
    summary = summary_of(fmt::format("{} --data d.svm --nodes 3 --holdout 0.25", command));
    EXPECT_EQ(summary["objective_rows"], 90);
    EXPECT_EQ(summary["test"]["rows"], 30);
    EXPECT_EQ(summary["training"]["accuracy"], 1) << command;
    EXPECT_EQ(summary["holdout"]["auc"], 0.5) << command;
  }
  EXPECT_EQ(summary_of(
                "simulate --data d.svm --nodes 3 --holdout 0.25")["per_node"][2]["holdout"]["rows"],
            10);
}

TEST_F(Fits, ATestFileWithoutLabelsGetsPredictionsAndIdsAreKept) {
  write_classes("d.csv", 200);
  scratch.write("new.csv", "g,key,x\na,=k1,3\nb,\"k,2\",-3\n");
  scratch.write("blank.csv", "g,x,y\na,3,\nb,-3,?\n");
  for (const char* file : {"new.csv", "blank.csv"}) {
    std::filesystem::remove(scratch / "out/predictions.csv");
    fit(fmt::format("--data d.csv --test {}", file));
    EXPECT_EQ(summary["test"], nullptr);
    EXPECT_EQ(read_file(scratch / "out/predictions.csv"), "prediction\nyes\nno\n");
  }
  const Result kept = hearsay("predict out/model.json new.csv --keep key --keep g");
  EXPECT_EQ(kept.out, "key,g,prediction\n'=k1,a,yes\n\"k,2\",b,no\n");
  EXPECT_EQ(kept.err, "");
  EXPECT_THAT(hearsay("predict out/model.json new.csv --keep name").err,
              HasSubstr("--keep names the column 'name'"));
}

TEST_F(Fits, ErrorsThatWouldNotBeValidAreLeftOutWithTheReason) {
  write_classes("d.csv", 200);
  scratch.write("apart.csv", "x,y\n1,0\n2,0\n3,1\n4,1\n");
  scratch.write("zeros.csv", "g,y\na,0\na,0\nb,1\nb,3\n");
  for (const auto& [flags, reason] :
       {std::pair("--data d.csv", "model.l2 = 0"),
        std::pair("--data d.csv model.l2=0 --epochs 2", "not exact"),
        std::pair("--data d.csv model.l2=0 --loss hinge", "hinge"),
        std::pair("--data d.csv model.l2=0 model.class_weight=balanced", "balanced"),
        std::pair("--data apart.csv model.l2=0", "separable"),
        std::pair("--data zeros.csv model.l2=0 --loss poisson", "finite optimum")}) {
    EXPECT_FALSE(fit(flags).contains("standard_errors")) << flags;
    EXPECT_THAT(hearsay("explain out/model.json").out,
                AllOf(HasSubstr(reason), Not(HasSubstr("std. error"))))
        << flags;
  }
  scratch.write("old.json",
                read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/table-rules-1/model.json"));
  EXPECT_THAT(hearsay("explain old.json").out, HasSubstr("flag=TRUE"));
}

TEST_F(Fits, BadLabelsWeightsAndCombinationsAreRefused) {
  scratch.write("d.csv", "x,w,o,y\n1,1,0,0\n2,-1,,-2\n3,1,1,3\n");
  scratch.write("far.csv", "x,days,y\n1,1,0\n2,365,4\n");
  for (const auto& [flags, cause] :
       {std::pair("--loss poisson", "such as -2 in data row 2"),
        std::pair("--loss gamma", "the tweedie loss accepts zeros"),
        std::pair("--loss tweedie model.power=2", "needs labels that are positive"),
        std::pair("--data far.csv --loss poisson --offset days", "use --exposure"),
        std::pair("--weight w", "d.csv:3: column 'w': a weight must be"),
        std::pair("--offset o", "d.csv:3: column 'o': an offset must be"),
        std::pair("--exposure o --loss poisson", "an exposure must be a number above 0"),
        std::pair("--offset w", "an offset needs regression"),
        std::pair("--loss tweedie model.power=3", "from 1 to 2"),
        std::pair("model.l2=auto --epochs 5", "needs the exact finish"),
        std::pair("--loss squared model.class_weight=balanced",
                  "cannot be used with the squared loss"),
        std::pair("--data test.svm --weight w", "not a table")}) {
    const Result result = simulate(fmt::format("--data d.csv {}", flags));
    EXPECT_EQ(result.code, 2) << flags;
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
}

TEST_F(Fits, SmallUnitsAreWarnedOfAndStandardisingRestoresThem) {
  for (const char* name : {"train.csv", "test.csv"}) {
    scratch.write(
        name, read_file(std::string(HEARSAY_SOURCE_DIR "/tests/cli/inputs/small-units/") + name));
  }
  const std::string job = "--data train.csv --test test.csv ";
  EXPECT_THAT(simulate(job).err, HasSubstr("erases their effect: \"x\"; set model.standardize"));
  for (const char* more :
       {"model.standardize=true", "model.standardize=true --epochs 30", "model.l2=auto"}) {
    EXPECT_THAT(simulate(job + more).err, Not(HasSubstr("warning")));
    EXPECT_NEAR(json_in("out/summary.json")["test"]["accuracy"], 0.78, 0.01) << more;
  }
}

TEST_F(Fits, CrossValidationFindsAPenaltyThatGeneralises) {
  // Three of 60 features matter, and there are too few rows to learn the rest unpenalised.
  for (const auto& [name, rows] : {std::pair("train.svm", 150), std::pair("test.svm", 2000)}) {
    std::string text;
    for (int row = 0; row < rows; ++row) {
      std::string features;
      double score = random.normal();
      for (int feature = 1; feature <= 60; ++feature) {
        const double value = random.normal();
        score += feature <= 3 ? value : 0;
        features += fmt::format(" {}:{:.3f}", feature, value);
      }
      text += fmt::format("{:d}{}\n", score > 0, features);
    }
    scratch.write(name, text);
  }
  const std::string job = "--data train.svm --test test.svm --nodes 3 ";
  for (const std::string penalty : {"l2", "l1"}) {
    const json model = fit(fmt::format("{} model.{}=auto", job, penalty));
    const json tuned = summary;
    EXPECT_EQ(tuned["converged"], true);
    const double chosen = tuned["cross_validation"]["chosen"];
    expect_near(fit(fmt::format("{} model.{}={}", job, penalty, chosen))["weights"],
                model["weights"], 1e-6);
    for (const double factor : {0.03, 30.0}) {
      fit(fmt::format("{} model.{}={}", job, penalty, factor * chosen));
      EXPECT_LT(tuned["test"]["loss"], summary["test"]["loss"]) << penalty << factor;
    }
  }
}

TEST_F(Fits, NoiseInLargeUnitsDoesNotEndThePathEarly) {
  write_table("d.csv", "x,a,b,c,d,e,y", 300, [&](int, double x) {
    std::string row = fmt::format("{:.3f}", x);
    for (int column = 0; column < 5; ++column) {
      row += fmt::format(",{:.0f}", 5e4 + 2e4 * random.normal());
    }
    return fmt::format("{},{:d}\n", row, 2 * x + random.normal() > 0);
  });
  for (const std::string penalty : {"l2", "l1"}) {
    fit(fmt::format("--data d.csv --nodes 2 model.{}=auto", penalty));
    EXPECT_GT(summary["training"]["accuracy"], 0.8) << penalty;
  }
}

TEST_F(Fits, RowsWithoutACategoryAreNamedAsTheReference) {
  scratch.write("d.csv", "g,y\na,1\na,2\nb,4\nb,6\n,10\n,12\n");
  fit("--data d.csv --loss squared model.l2=0");
  EXPECT_NEAR(effect("g=b")["weight"], 5 - 11, 1e-9);
  EXPECT_THAT(hearsay("explain out/model.json").out, HasSubstr("against g=(missing)"));
}

TEST_F(Fits, TheHoldoutKeepsItsShareOverManySmallShards) {
  write_table("d.csv", "x,y", 400, [](int, double x) { return fmt::format("{0},{0}\n", x); });
  fit("--data d.csv --loss squared --nodes 100 --holdout 0.1");
  EXPECT_NEAR(summary["holdout"]["rows"], 40, 15);
}

TEST_F(Fits, ChoosingAPenaltySurvivesACrashAndAResume) {
  write_classes("d.csv", 600);
  const std::string job = "--data d.csv --nodes 3 --holdout 0.2 model.l2=auto simulate.row_us=20 ";
  const json model = fit(job);
  const json calm = summary;
  expect_near(fit(job + "--resume")["weights"], model["weights"], 1e-9);
  EXPECT_EQ(summary["cross_validation"], calm["cross_validation"]);
  scratch.write("crash.toml", "fault = [{kind = 'crash', nodes = [0], from = 0.2, until = 0.4}]");
  expect_near(fit("crash.toml " + job)["weights"], model["weights"], 1e-6);
  EXPECT_EQ(summary["holdout"]["rows"], 120);
  EXPECT_EQ(json_in("out/report.json")["groups"][0]["state"], "crashed, restarted");
}

TEST_F(Fits, FourSitesEndWithTheSameExplainedModel) {
  std::string pooled = "id,x,g,y\n";
  for (int site = 0; site < 4; ++site) {
    const std::string name = fmt::format("site-{}.csv", site);
    write_classes(name, 20 << site << site, site - 1.5);
    pooled += read_file(scratch / name).substr(std::string_view("id,x,g,y\n").size());
  }
  scratch.write("pooled.csv", pooled);
  scratch.write("sites.toml",
                fmt::format("data = {{train = 'site-{{id}}.csv', ignore = 'id'}}\nmodel.l2 = "
                            "0\nnetwork.hosts = ['127.0.0.1:{}']\n",
                            fmt::join(ports, "', '127.0.0.1:")));
  const auto run_sites = [&](const char* flags) {
    for (int site = 0; site < 4; ++site) {
      start(fmt::format("node sites.toml --out sites --id {} {}", site, flags));
    }
    for (Program& node : programs) {
      EXPECT_EQ(node.wait().code, 0) << node.err_so_far();
    }
    programs.clear();
  };
  run_sites("");
  const std::string explained = hearsay("explain sites/nodes/0/model.json").out;
  EXPECT_THAT(explained, HasSubstr("against g=a"));
  for (int site = 1; site < 4; ++site) {
    EXPECT_EQ(hearsay(fmt::format("explain sites/nodes/{}/model.json", site)).out, explained);
  }
  const json central = fit("--data pooled.csv --ignore id --nodes 1 model.l2=0");
  for (const char* field : {"weights", "standard_errors", "intercept_errors"}) {
    expect_near(json_in("sites/nodes/3/model.json")[field], central[field], 1e-8);
  }
  run_sites("--holdout 0.25");
  const json first = json_in("sites/nodes/0/summary.json");
  EXPECT_EQ(first["test"]["rows"], 425);
  EXPECT_EQ(first["per_node"][1]["holdout"]["rows"], 20);
  EXPECT_EQ(json_in("sites/nodes/3/summary.json")["test"], first["test"]);
}

TEST(FitsInTheLibrary, ExamplesTakeWeightsAndOffsets) {
  hearsay::Job job{.settings = {{"model.loss", "poisson"}, {"model.l2", "0"}},
                   .examples = {{1, {}}, {4, {}}, {12, {{0, 1}}}},
                   .weights = {2, 1, 1},
                   .offsets = {0, 0, std::log(2.0)}};
  const hearsay::Model model = hearsay::simulate(job).model.value();
  EXPECT_NEAR(model.predict(std::array{1.F}).value, 6, 1e-7);
  EXPECT_NEAR(model.standard_errors()(0, 0), std::sqrt(1 / 6. + 1 / 12.), 1e-8);
  job.weights.pop_back();
  EXPECT_THAT(refusal([&] { hearsay::simulate(job); }), HasSubstr("Job::weights"));
}

}  // namespace
}  // namespace hearsay::internal::test
