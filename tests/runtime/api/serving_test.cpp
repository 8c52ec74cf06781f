#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "hearsay/hearsay.h"
#include "tests/support/command.h"

// Tests the kinds of rows that a service has, and a Node that starts from a model or a checkpoint.
namespace hearsay::serving_test {
namespace {

using internal::test::refusal;
using testing::HasSubstr;

void teach_three_classes(Node& node) {
  for (int row = 0; row < 300; ++row) {
    node.observe(Eigen::Vector3d::Unit(row % 3), row % 3);
  }
  node.flush();
}

TEST(RowKinds, AllGiveTheSamePrediction) {
  Node node({.features = 3, .classes = {0, 1, 2}});
  teach_three_classes(node);
  const auto [value, position, score] = node.predict(std::vector{0.25F, 0.5F, 0.0F});
  EXPECT_EQ(value, 1);
  EXPECT_EQ(position, 1U);
  const Eigen::MatrixXd rows{{0.25, 0.5, 0}, {0, 0, 1}};
  const Eigen::Vector3f doubled(0.5, 1, 0);
  for (const Prediction& same :
       {node.predict(std::vector{0.25, 0.5, 0.0}), node.predict(rows.row(0)),
        node.predict(doubled / 2), node.predict_all(rows).front(),
        node.predict_all(std::vector<std::vector<Feature>>{{{0, 0.25F}, {1, 0.5F}}}).front()}) {
    EXPECT_NEAR(same.score, score, 1e-6);
    EXPECT_NEAR(same.probability(), node.model().probabilities(rows.row(0))[1], 1e-6);
  }
  EXPECT_EQ(node.predict_all(rows).back().value, 2);
  EXPECT_FALSE(node.predict({{"name", 1}}).is_valid());
  EXPECT_THAT(refusal([&] { node.observe({{"name", 1}}, 0); }), HasSubstr("hashed_features"));
}

TEST(RowKinds, WeightsShiftTheProbability) {
  Node node({.hashed_features = 64});
  for (int row = 0; row < 4000; ++row) {
    node.observe_weighted({{"site", "news"}}, row % 2, row % 2 == 1 ? 3 : 1);
    node.observe_weighted({{"site", "news"}}, 0, 0);
  }
  node.flush();
  EXPECT_NEAR(node.predict({{"site", "news"}}).probability(), 0.75, 0.02);
  EXPECT_THAT(refusal([&] { node.observe_weighted({{"a", 1}}, 0, -1); }), HasSubstr("weight"));
}

class OfflineModel : public internal::test::Command {
 protected:
  Model train(const std::string& name, const std::string& text) {
    scratch.write(name, text);
    summary_of("train --nodes 2 --data " + name);
    return Model::load(scratch / "out/model.json");
  }

  Model train_on_table(const std::string& other_site = "shop") {
    std::string text = "site,day,price,click\n";
    for (int row = 0; row < 200; ++row) {
      text += fmt::format("{},2024-03-{:02},${},{}\n", row % 3 == 0 ? "news" : other_site,
                          1 + row % 28, row % 11, row % 3 == 0 || row % 7 == 0 ? "yes" : "no");
    }
    return train("rows.csv", text);
  }

  double score_in_file(const Model& model, const std::string& text) {
    double score = NAN;
    model.predict_file(scratch.write("new", text),
                       {.on_row = [&](const Prediction& row, auto) { score = row.score; }});
    return score;
  }
};

TEST_F(OfflineModel, ScoresARecordAsItScoresAFile) {
  const Model model = train_on_table();
  EXPECT_THAT(model.columns(), testing::ElementsAre("site", "day", "price"));
  EXPECT_NEAR(model.predict({{"price", 4}, {"Site", "NEWS"}, {"day", "2024-03-09"}}).score,
              score_in_file(model, "site,day,price\nnews,2024-03-09,$4\n"), 1e-6);
  EXPECT_NEAR(model.predict({{"price", NAN}, {"site", "new"}, {"day", "2024-03-09"}}).score,
              score_in_file(model, "site,day,price\nnew,2024-03-09,\n"), 1e-6);

  EXPECT_FALSE(model.predict({{"site", "news"}}).is_valid());
  EXPECT_THAT(refusal([&] { model.check({{"site", "news"}}); }), HasSubstr("no field 'day'"));
  EXPECT_THAT(refusal([&] {
                model.check({{"site", ""}, {"day", ""}, {"price", "cheap"}});
              }),
              HasSubstr("'cheap'"));
  const std::vector raw_columns{1.0, 19000.0, 4.0};
  EXPECT_FALSE(model.predict(raw_columns).is_valid());
  EXPECT_THAT(refusal([&] { model.check(raw_columns); }), HasSubstr("make 4 features"));
}

TEST_F(OfflineModel, StartsANodeThatGoesOnLearning) {
  const Model model = train_on_table();
  const std::vector<Field> record{{"site", "shop"}, {"day", "2024-03-09"}, {"price", 4}};
  NodeOptions options{.out = scratch / "replica", .initial = model};
  {
    Node node(options);
    EXPECT_NEAR(node.predict(record).score, model.predict(record).score, 1e-4);
    EXPECT_EQ(node.predict(record).value, 0);
    for (int row = 0; row < 300; ++row) {
      node.observe(record, 1);
    }
    node.flush();
    EXPECT_EQ(node.predict(record).value, 1);
  }
  EXPECT_EQ(Model::load(scratch / "replica/nodes/0/model.json").predict(record).value, 1);
  EXPECT_EQ(Node(options).predict(record).value, 1);
  options.initial = train_on_table("blog");
  EXPECT_THAT(refusal([&] { const Node node(options); }), HasSubstr("initial model's columns"));
}

TEST_F(OfflineModel, SurvivesAResumeAndAJoinerWithinTheFirstRows) {
  std::string text;
  for (int row = 0; row < 200; ++row) {
    text += fmt::format("{} {}:1\n", row % 2, 1 + row % 4);
  }
  const Model model = train("rows.svm", text);
  const auto teach = [](Node& node, int rows) {
    for (int row = 0; row < rows; ++row) {
      node.observe(Eigen::Vector4f::Unit(row % 2), row % 2);
    }
    node.flush();
  };
  const Eigen::Vector4f untaught = Eigen::Vector4f::Unit(3);
  NodeOptions options{.out = scratch / "replica", .initial = model};
  Node whole({.initial = model});
  for (int run = 0; run < 2; ++run) {
    Node node(options);
    teach(node, 4);
    teach(whole, 4);
    EXPECT_EQ(node.model().precise_weights(), whole.model().precise_weights());
  }

  options = {.settings = {{"network.insecure", "true"}}, .listen = "127.0.0.1:0", .initial = model};
  const Node founder(options);
  Node joiner({.features = 4, .settings = options.settings, .join = {founder.address()}});
  teach(joiner, 20);
  EXPECT_GT(joiner.predict(untaught).probability(), 0.9);
}

TEST_F(OfflineModel, HashesFieldsAsItHashesVowpalWabbitsNames) {
  std::string text;
  for (int row = 0; row < 100; ++row) {
    text += fmt::format("{} |ad site={} size:{} | sale\n", row % 2 == 0 || row % 5 == 0 ? 1 : -1,
                        row % 2, row % 9);
  }
  const Model model = train("rows.vw", text);
  const Prediction prediction = model.predict({{"ad^site", "0"}, {"ad^size", 3}, {"sale", 1}});
  EXPECT_GT(prediction.probability(), 0.9);
  EXPECT_NEAR(prediction.score, score_in_file(model, "'id|ad site:x0 site=0 size:3 | sale\n"),
              1e-5);
  EXPECT_THAT(refusal([&] { score_in_file(model, "1 1:1 2:1\n"); }), HasSubstr("hashed names"));
  const Model indexed = train("rows.svm", "1 1:1\n0 2:1\n1 1:2\n0 2:2\n");
  EXPECT_THAT(refusal([&] { score_in_file(indexed, text); }), HasSubstr("not hashed names"));
}

// A stream of "1 | good" and "0 | bad" rows made these samples.
TEST(KeptSamples, AHashedModelAndItsReplicasCheckpointStillOpen) {
  const std::filesystem::path samples = HEARSAY_SOURCE_DIR "/tests/runtime/samples/hashed-replica";
  const Model model = Model::load(samples / "nodes/0/model.json");
  EXPECT_GT(model.predict({{"good", 1}}).probability(), 0.9);
  EXPECT_LT(model.predict({{"bad", 1}}).probability(), 0.1);

  const internal::test::Scratch scratch;
  copy(samples, scratch / "out", std::filesystem::copy_options::recursive);
  const Node node({.out = scratch / "out", .hashed_features = 16});
  EXPECT_TRUE(node.statistics().has_resumed);
  EXPECT_EQ(node.model().precise_weights(), model.precise_weights());
}

TEST(CheckpointOnDemand, HoldsEveryRowAndResumesUnderOtherPenalties) {
  const internal::test::Scratch scratch;
  NodeOptions options{.features = 3,
                      .classes = {0, 1, 2},
                      .out = scratch / "first",
                      .settings = {{"checkpoint.every_seconds", "1e6"}}};
  Node node(options);
  EXPECT_FALSE(node.statistics().has_resumed);
  teach_three_classes(node);
  node.checkpoint();
  copy(scratch / "first", scratch / "copy", std::filesystem::copy_options::recursive);

  options.out = scratch / "copy";
  options.l2 = 1e-3;
  options.memory_rows = 1e6;
  const Node resumed(options);
  EXPECT_TRUE(resumed.statistics().has_resumed);
  EXPECT_EQ(resumed.model().precise_weights(), node.model().precise_weights());

  node.stop();
  EXPECT_THROW(node.checkpoint(), std::runtime_error);
  EXPECT_THAT(refusal([] { Node({.features = 1}).checkpoint(); }), HasSubstr("`out`"));
}

}  // namespace
}  // namespace hearsay::serving_test
