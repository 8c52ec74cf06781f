#include "actors/faults/restart_policy.h"

#include <utility>

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace hearsay::internal::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// A policy for nodes 4 to 6, which records what it asks for.
class Restarts : public testing::Test, private NodeControl {
 protected:
  static constexpr InjectedFault short_crash{true, 1, 3};
  static constexpr InjectedFault short_pause{false, 1, 2};

  std::vector<std::string> calls() { return std::exchange(calls_, {}); }

  RestartPolicy policy{4, 3, *this};

 private:
  void kill(NodeId id) override { calls_.push_back(fmt::format("kill {}", id)); }
  void restart(NodeId id, double seconds) override {
    calls_.push_back(fmt::format("restart {} at {}", id, seconds));
  }
  void pause(NodeId id) override { calls_.push_back(fmt::format("pause {}", id)); }
  void resume(NodeId id) override { calls_.push_back(fmt::format("resume {}", id)); }
  void set_timer(NodeId id, Time delay) override {
    calls_.push_back(fmt::format("timer {} in {}", id, delay.count()));
  }
  void report_lost(NodeId id, std::string cause) override {
    calls_.push_back(fmt::format("lost {}: {}", id, cause));
  }

  std::vector<std::string> calls_;
};

TEST_F(Restarts, NodesThatAreDueBackAreWaitedForEvenIfAllAreDown) {
  policy.on_fault(4, short_crash);
  policy.on_fault(5, short_pause);
  policy.on_end(6, false);
  EXPECT_THAT(calls(), ElementsAre("kill 4", "timer 4 in 2", "pause 5", "timer 5 in 1"));
  EXPECT_FALSE(policy.all_have_ended());
  policy.on_timer(5);
  policy.on_timer(4);
  policy.on_timer(4);
  EXPECT_THAT(calls(), ElementsAre("resume 5", "restart 4 at 3"));
}

TEST_F(Restarts, ACrashForGoodIsALossAtOnceAndAPauseForGoodOnlyAtTheEnd) {
  policy.on_fault(4, {true, 1});
  policy.on_fault(5, {false, 1});
  EXPECT_THAT(calls(),
              ElementsAre("kill 4", "lost 4: the fault plan crashed it for good", "pause 5"));
  policy.on_end(6, false);
  EXPECT_THAT(calls(), ElementsAre("kill 5", "lost 5: the fault plan paused it for good"));
  EXPECT_TRUE(policy.all_have_ended());
}

TEST_F(Restarts, NobodyIsWaitedForOnceTheOthersHaveEndedWithAModel) {
  policy.on_fault(4, short_crash);
  calls();
  policy.on_end(5, true);
  EXPECT_THAT(calls(), IsEmpty());
  policy.on_end(6, true);
  policy.on_timer(4);
  EXPECT_THAT(calls(),
              ElementsAre("lost 4: the fault plan crashed it until after the job had ended"));
  EXPECT_TRUE(policy.all_have_ended());
}

TEST_F(Restarts, OfTwoFaultsAtOnceTheLongerDecidesAndACrashOutranksAPause) {
  policy.on_fault(4, {false, 1, 10});
  policy.on_fault(4, short_crash);
  policy.on_timer(4);
  EXPECT_THAT(calls(),
              ElementsAre("pause 4", "timer 4 in 9", "kill 4", "timer 4 in 9", "restart 4 at 10"));
  policy.on_fault(5, {false, 1});
  policy.on_fault(5, short_pause);
  EXPECT_FALSE(policy.is_due_back(5));
}

TEST_F(Restarts, AFaultOfANodeThatWasGivenUpIsIgnored) {
  policy.on_fault(4, {true, 1});
  calls();
  policy.on_fault(4, short_pause);
  EXPECT_THAT(calls(), IsEmpty());
}

TEST_F(Restarts, AnInterruptResumesPausedNodesAndGivesUpCrashedOnes) {
  policy.on_fault(4, short_crash);
  policy.on_fault(5, short_pause);
  calls();
  policy.interrupt();
  policy.on_fault(6, short_pause);
  EXPECT_THAT(calls(),
              ElementsAre(testing::StartsWith("lost 4"), "resume 5", "pause 6", "resume 6"));
}

}  // namespace
}  // namespace hearsay::internal::test
