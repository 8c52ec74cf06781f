#include <cmath>

#include <gmock/gmock.h>

#include "hearsay/hearsay.h"
#include "tests/support/files.h"

// Tests training and predicting on rows in the caller's memory.
namespace hearsay::views_test {
namespace {

using internal::test::refusal;
using testing::ElementsAre;
using testing::HasSubstr;

/// One matrix of four rows and two columns, in each layout.
constexpr std::array<double, 8> by_row{1, 0, 0, 2, 3, 1, 0, 4};
constexpr std::array<float, 8> by_column{1, 0, 3, 0, 0, 2, 1, 4};
constexpr std::array<std::int32_t, 5> starts{0, 1, 2, 4, 5};
constexpr std::array<std::int64_t, 5> indices{0, 1, 0, 1, 1};
constexpr std::array<double, 5> values{1, 2, 3, 1, 4};
constexpr std::array<double, 4> labels{5, 7, 5, 7};

Model fitted(FeatureView features, Setting setting = {"seed", "1"}) {
  const Job job{.settings = {{"network.nodes", "2"}, std::move(setting)},
                .data = DataView{std::move(features), {.cells = std::span<const double>(labels)}}};
  return simulate(job).model.value();
}

TEST(Views, EveryLayoutOfAMatrixGivesTheSamePredictions) {
  const std::vector<FeatureView> layouts{
      DenseView{std::span<const double>(by_row), 4, 2},
      DenseView{std::span<const float>(by_column), 4, 2, true},
      SparseView{std::span<const std::int32_t>(starts), std::span<const std::int64_t>(indices),
                 std::span<const double>(values), 2}};
  const BatchPrediction expected = fitted(layouts[0]).predict_batch(layouts[0]);
  EXPECT_THAT(expected.values, ElementsAre(5, 7, 5, 7));
  for (const FeatureView& layout : layouts) {
    const Model model = Model::from_json(fitted(layout).to_json());
    EXPECT_TRUE(model.predict_batch(layout).probabilities.isApprox(expected.probabilities, 1e-5));
  }
}

TEST(Views, ATableHasCategoriesAndGaps) {
  const std::array<double, 4> ages{30, std::nan(""), 35, 60};
  const std::array<std::int32_t, 4> plans{0, 1, -1, 1};
  const std::vector<ColumnView> table{{"age", std::span<const double>(ages)},
                                      {"plan", TextView{plans, {"basic", "pro"}}}};
  const Model model = fitted(table);
  EXPECT_THAT(model.feature_names(), testing::Contains("plan=pro"));
  EXPECT_THAT(model.predict_batch(std::vector{table[1], table[0]}).values, ElementsAre(5, 7, 5, 7));
  EXPECT_THAT(refusal([&] { (void)model.predict_batch(std::vector{table[0]}); }),
              HasSubstr("plan"));
}

TEST(Views, ABatchWarnsOfCategoriesThatTrainingNeverSaw) {
  const std::array<std::int32_t, 4> codes{0, 1, 0, 1};
  const auto table = [&](std::vector<std::string> texts, bool is_exact) {
    return std::vector<ColumnView>{{"floor", TextView{codes, std::move(texts), false, is_exact}}};
  };
  EXPECT_THAT(
      fitted(table({"1", "2"}, true)).predict_batch(table({"1", "2.0"}, true)).warnings,
      ElementsAre(HasSubstr("'floor', 2 of 4 rows have a category that training never saw")));
  const auto batch = fitted(table({"1", "2"}, false)).predict_batch(table({"1", "2.0"}, true));
  EXPECT_THAT(batch.values, ElementsAre(5, 7, 5, 7));
  EXPECT_THAT(batch.warnings, testing::IsEmpty());
}

TEST(Views, AColumnBelowTheRangeOf32BitsIsRefusedUnlessAPenaltyErasesIt) {
  const std::array<double, 4> tiny{0, 1e-60, 0, 0};
  const std::vector<ColumnView> table{{"size", std::span<const double>(labels)},
                                      {"mass", std::span<const double>(tiny)}};
  for (const Setting& setting : {Setting{"model.l2", "0"}, Setting{"model.standardize", "true"}}) {
    EXPECT_THAT(refusal([&] { fitted(table, setting); }),
                HasSubstr("\"mass\" has no value above 1e-60"));
  }
  EXPECT_EQ(fitted(table).weights()(0, 1), 0);
}

TEST(Views, AKeyThatSaysHowToReadAFilesColumnsIsRefused) {
  const std::vector<ColumnView> table{{"size", std::span<const double>(labels)}};
  for (const char* key : {"data.ignore", "data.categories", "data.weight"}) {
    EXPECT_THAT(refusal([&] {
                  fitted(table, {key, "size"});
                }),
                HasSubstr(std::string(key) + " applies to files"));
  }
}

TEST(Views, AViewThatReachesPastItsNumbersIsRefused) {
  const std::array<std::int32_t, 4> codes{0, 1, 2, 0};
  const auto sparse = [](std::span<const double> numbers, std::size_t columns) {
    return SparseView{std::span<const std::int32_t>(starts), std::span<const std::int64_t>(indices),
                      numbers, columns};
  };
  const std::vector<FeatureView> views{
      DenseView{std::span<const double>(by_row), 4, 3}, sparse(values, 1),
      sparse(std::span(values).first(4), 2),
      std::vector<ColumnView>{{"plan", TextView{codes, {"basic", "pro"}}}}};
  for (const FeatureView& view : views) {
    EXPECT_THROW(fitted(view), InputError);
  }
}

}  // namespace
}  // namespace hearsay::views_test
