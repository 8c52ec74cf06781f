#include "algorithms/model/scores.h"

#include <random>

#include <gtest/gtest.h>

namespace hearsay::internal {
namespace {

ScoreSums score_noisy_rows(const ScoredModel& model, Scorer::Keys keys) {
  Scorer scorer(model, keys);
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  for (int row = 0; row < 100'000; ++row) {
    const double score = normal(random);
    scorer.add({&score, 1}, 0, score + normal(random) > 0 ? 1 : 0, 1 + row % 3);
  }
  return std::move(scorer).take();
}

TEST(Scorer, CoarseKeysKeepTheAucInFarFewerBins) {
  const ScoredModel model{.classes = 2};
  const ScoreSums exact = score_noisy_rows(model, Scorer::Keys::exact);
  const ScoreSums coarse = score_noisy_rows(model, Scorer::Keys::coarse);
  EXPECT_EQ(exact.bins.size(), 100'000U);
  EXPECT_LT(coarse.bins.size(), 25'000U);
  const auto auc_of = [&](const ScoreSums& sums) {
    return to_scores(model, sums).value().model.auc.value();
  };
  EXPECT_NEAR(auc_of(coarse), auc_of(exact), 1e-5);
}

}  // namespace
}  // namespace hearsay::internal
