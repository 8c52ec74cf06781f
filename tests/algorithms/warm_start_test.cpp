#include "algorithms/model/warm_start.h"

#include <gtest/gtest.h>

#include "algorithms/model/scaling.h"

namespace hearsay::internal {
namespace {

Schema schema_over(Encoding encoding, const std::vector<double>& labels) {
  Schema schema{.width = encoding.features(), .encoding = SharedEncoding(std::move(encoding))};
  for (const double label : labels) {
    schema.classes.push_back({label});
  }
  return with_every_feature(schema);
}

TEST(WarmStarts, MatchColumnsCategoriesAndClassesByName) {
  using enum Column::Kind;
  const Encoding before{.columns = {{"age"}, {"town", category, {"b", "c"}}, {"gone"}},
                        .class_names = {"no", "yes"}};
  const Encoding after{.columns = {{"town", category, {"a", "b", "c"}}, {"new"}, {"age"}},
                       .class_names = {"maybe", "no", "yes"}};
  const WarmStart start{Doubles{{2, 4, 6, 8, 10}}, {0, 1}, 1, SharedEncoding(before)};
  ASSERT_TRUE(start.is_valid());
  EXPECT_EQ(start.parameters_for(schema_over(after, {1, 2})).matrix(),
            (Doubles{{0, 4, 6, 0, 2, 10}}).matrix());
  EXPECT_EQ(start.parameters_for(schema_over(after, {0, 1, 2})).matrix(),
            (Doubles{{0, 0, 0, 0, 0, -5}, {0, -2, -3, 0, -1, -5}, {0, 2, 3, 0, 1, 5}}).matrix());
}

TEST(WarmStarts, MatchSparseFeaturesByTheirNumberInTheFile) {
  const WarmStart from_one{Doubles{{1, 2, 3, 9}}, {}, 1};
  const Schema from_zero{.width = 6, .first_index = 0, .features = {0, 1, 3, 5}};
  EXPECT_EQ(from_one.parameters_for(from_zero).matrix(), (Doubles{{0, 1, 3, 0, 9}}).matrix());
}

TEST(WarmStarts, KeepTheirScoresInStandardisedCoordinates) {
  Schema schema{.rows = 10, .width = 2, .features = {0, 1}, .label = {3, 4}};
  schema.statistics = {{5, 9, 0, 10, 1, 5}, {1e5, 1, 99'990, 100'010, 1, 1e5}};
  const Scaling scaling = Scaling::standardising(schema, {.loss = Loss::squared});
  const Doubles model{{0.5, 2, -199'000}};
  const Doubles error = scaling.to_answer(scaling.from_answer(model)).cast<double>() - model;
  EXPECT_LT((error / model).abs().maxCoeff(), 1e-6);
}

}  // namespace
}  // namespace hearsay::internal
