#include "actors/node/staleness_bound.h"

#include <gtest/gtest.h>

namespace hearsay::internal::test {
namespace {

int turns_until_throttled(StalenessBound& bound) {
  int turns = 0;
  for (; !bound.must_throttle(); ++turns) {
    bound.count_turn();
  }
  return turns;
}

TEST(StalenessBound, ThrottlesAfterAFewTurnsUntilAnyMessageArrives) {
  StalenessBound bound;
  EXPECT_EQ(turns_until_throttled(bound), 4);
  bound.on_message();
  EXPECT_FALSE(bound.must_throttle());
}

TEST(StalenessBound, SlowRepliesRaiseItOnlyAsFarAsTheBudgetAllows) {
  StalenessBound bound;
  bound.set_budget(2000, 1);
  int turns = 0;
  for (int pause = 0; pause < 50; ++pause) {
    turns = turns_until_throttled(bound);
    bound.on_message();
  }
  EXPECT_EQ(turns, 10);
}

TEST(StalenessBound, CountsTheTurnsBetweenTwoMessagesAsOne) {
  StalenessBound bound;
  bound.set_budget(2000, 8);
  EXPECT_EQ(turns_until_throttled(bound), 4 * 8);
}

}  // namespace
}  // namespace hearsay::internal::test
