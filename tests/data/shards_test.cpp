#include <set>

#include <gmock/gmock.h>

#include "data/random.h"
#include "data/schema.h"
#include "data/split.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Split, ContiguousAndByLabelCutEqualBlocks) {
  const std::vector<double> labels{2, 1, 2, 1, 0};
  EXPECT_THAT(split_rows(labels, Split::contiguous, 2, 1),
              ElementsAre(ElementsAre(0, 1, 2), ElementsAre(3, 4)));
  EXPECT_THAT(split_rows(labels, Split::by_label, 2, 1),
              ElementsAre(ElementsAre(4, 1, 3), ElementsAre(0, 2)));
  EXPECT_THAT(split_rows(labels, Split::contiguous, 6, 1).back(), IsEmpty());
}

TEST(Split, ShuffledAssignsEachRowOnceAndDependsOnTheSeed) {
  const std::vector<double> labels(100);
  const auto shards = split_rows(labels, Split::shuffled, 4, 1);
  std::set<RowIndex> dealt;
  for (const auto& shard : shards) {
    EXPECT_EQ(shard.size(), 25);
    dealt.insert(shard.begin(), shard.end());
  }
  EXPECT_EQ(dealt.size(), 100);
  EXPECT_EQ(shards, split_rows(labels, Split::shuffled, 4, 1));
  EXPECT_NE(shards, split_rows(labels, Split::shuffled, 4, 2));
}

TEST(Schema, CountsLeftOutValuesAsZeroAndSkipsUnusedFeatures) {
  const Dataset data{SparseRows{4, {0, 2, 3, 3, 3}, {1, 3, 1}, {2, 0, 6}}, {5, 5, -1, 5}};
  const Schema schema = describe(data, Task::classification);
  EXPECT_EQ(schema.width, 4);
  EXPECT_EQ(schema.non_zeros, 2);
  EXPECT_THAT(schema.features, ElementsAre(1));
  EXPECT_THAT(schema.statistics, ElementsAre(ColumnStatistics{2, 6, 0, 6, 0.5, 3.5}));
  EXPECT_THAT(schema.classes, ElementsAre(ClassCount{-1, 1}, ClassCount{5, 3}));
  EXPECT_TRUE(schema.is_valid());
}

TEST(Schema, MeasuresHowMuchVarianceTheFeaturesShare) {
  // Each of 20 features is a common coin with this probability, and otherwise a coin of its own.
  const auto describe_coins = [](double common, std::size_t count) {
    Random random(1, Random::Stream::split);
    FloatRows rows{count, 20};
    for (std::size_t row = 0; row < count; ++row) {
      const bool coin = random.uniform() < 0.5;
      for (std::size_t feature = 0; feature < rows.width; ++feature) {
        const bool value = random.uniform() < common ? coin : random.uniform() < 0.5;
        rows.values.push_back(static_cast<float>(1000 + (value ? feature + 1 : 0)));
      }
    }
    return describe({rows, std::vector<double>(count)}, Task::regression);
  };
  for (const double common : {0.0, 0.5, 1.0}) {
    const double share = (1 + 19 * common * common) / 20;
    EXPECT_NEAR(describe_coins(common, 5000).principal_share, share, 0.25 * share);
  }
  EXPECT_LT(describe_coins(0, 16).principal_share, 0.15);
  EXPECT_NEAR(merge(describe_coins(1, 3000), describe_coins(0, 1000)).principal_share, 0.76, 0.02);
}

TEST(Schema, KeepsASmallVarianceUnderALargeMean) {
  const Dataset data{FloatRows{3, 1, 1, {16000000, 16000001, 16000002}}, {0, 0, 0}};
  EXPECT_NEAR(describe(data, Task::regression).statistics[0].variance, 2.0 / 3, 1e-12);
}

MATCHER(IsCloseColumn, "") {
  const ColumnStatistics& left = std::get<0>(arg);
  const ColumnStatistics& right = std::get<1>(arg);
  return std::abs(left.mean - right.mean) < 1e-9 &&
         std::abs(left.variance - right.variance) < 1e-9 && left.min == right.min &&
         left.max == right.max;
}

TEST(Schema, MergedShardsDescribeTheWhole) {
  const Dataset data = make_data({.rows = 50, .width = 40, .classes = 4, .density = 0.05});
  Schema merged;
  for (const auto& rows : split_rows(data.labels, Split::by_label, 7, 1)) {
    merged = merge(merged, describe(data.select(rows), Task::classification));
  }
  const Schema whole = describe(data, Task::classification);
  EXPECT_EQ(merged.rows, whole.rows);
  EXPECT_EQ(merged.width, whole.width);
  EXPECT_EQ(merged.classes, whole.classes);
  EXPECT_EQ(merged.features, whole.features);
  EXPECT_THAT(merged.statistics, testing::Pointwise(IsCloseColumn(), whole.statistics));
}

TEST(Schema, FieldsThatDoNotFitAreInvalid) {
  const Schema good = describe(make_data({}), Task::classification);
  std::vector<Schema> bad(4, good);
  bad[0].width = 2;
  bad[1].statistics.pop_back();
  bad[2].features[1] = 0;
  bad[3].classes[0].label = 9;
  for (const Schema& schema : bad) {
    EXPECT_FALSE(schema.is_valid());
  }
}

TEST(Rows, SubtractingReachesValuesThatARowLeavesOut) {
  Rows rows = SparseRows{2, {0, 2, 2}, {1, 0}, {5, 7}};
  rows = subtract_from_features(rows, std::vector<float>{0, 3});
  EXPECT_THAT(dense_row(rows, 0, 2), ElementsAre(7, 2));
  EXPECT_THAT(dense_row(rows, 1, 2), ElementsAre(0, -3));
}

TEST(Rows, KeepingFeaturesRenumbersEitherStorage) {
  Rows sparse = SparseRows{3, {0, 3, 4}, {2, 0, 1, 1}, {3, 1, 2, 5}};
  Rows dense = sparse;
  densify_if_smaller(dense);
  ASSERT_TRUE(std::holds_alternative<FloatRows>(dense));
  for (Rows* rows : {&sparse, &dense}) {
    keep_features(*rows, std::vector<FeatureIndex>{1, 2, 9});
    EXPECT_THAT(dense_row(*rows, 0, 3), ElementsAre(2, 3, 0));
    EXPECT_THAT(dense_row(*rows, 1, 3), ElementsAre(5, 0, 0));
  }
}

}  // namespace
}  // namespace hearsay::internal::test
