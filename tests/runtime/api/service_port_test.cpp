#include "runtime/api/service_port.h"

#include <atomic>
#include <thread>
#include <vector>

#include <gtest/gtest.h>

// These tests use no actors, so that ThreadSanitizer can run them.
namespace hearsay::internal::test {
namespace {

/// Runs `work` on `count` threads, which are joined when the result is destroyed.
std::vector<std::jthread> start_threads(int count, const auto& work) {
  std::vector<std::jthread> threads(count);
  for (std::jthread& thread : threads) {
    thread = std::jthread(work);
  }
  return threads;
}

TEST(ModelSnapshotSlots, ReadersSeeWholeValuesInOrderWhileTheWriterReplacesThem) {
  using Values = std::vector<int>;
  constexpr int last = 3000;
  Snapshots<Values> snapshots(std::make_shared<const Values>(16, 0));
  const auto readers = start_threads(3, [&] {
    for (int seen = 0; seen < last; std::this_thread::yield()) {
      const Values values = snapshots.read([](const auto& latest) { return *latest; });
      ASSERT_GE(values.front(), seen);
      seen = values.front();
      ASSERT_EQ(values, Values(16, seen));
    }
  });
  for (int next = 1; next <= last;) {
    next += snapshots.write(std::make_shared<const Values>(16, next)) ? 1 : 0;
  }
}

/// A port with a small queue, and a thread that stands in for the learner. Every parameter of the
/// models that it publishes is the number of rows that it has taken.
class PortWithLearner : public testing::Test {
 protected:
  void SetUp() override {
    port.open([this] { wake_learner(); });
    learner_ = std::jthread([this] { learn(); });
    port.await_first_model();
  }

  void TearDown() override { stop_learner(); }

  void stop_learner() {
    port.close();
    is_stopping_ = true;
    wake_learner();
    learner_ = {};
  }

  bool observe(WhenFull when_full) { return port.observe(std::vector{1.0F, 2.0F}, 1, when_full); }

  [[nodiscard]] Matrix latest_parameters() const {
    return port.models().read([](const auto& model) { return model->parameters; });
  }

  ServicePort port{{.loss = Loss::squared, .parameters = Matrix::Zero(1, 3)}, 8};

 private:
  void wake_learner() {
    ++wakeups_;
    wakeups_.notify_one();
  }

  void learn() {
    Dataset rows;
    float taken = 0;
    for (int seen = wakeups_; !is_stopping_; seen = wakeups_) {
      port.take(rows);
      if (rows.size() > 0) {
        taken += static_cast<float>(rows.size());
        port.count({.rows = rows.size()});
        port.count_exchange();
      }
      while (!port.publish({Matrix::Constant(1, 3, taken)})) {
        std::this_thread::yield();
      }
      if (rows.size() == 0) {
        wakeups_.wait(seen);
      }
    }
  }

  std::atomic<int> wakeups_ = 0;
  std::atomic<bool> is_stopping_ = false;
  std::jthread learner_;
};

TEST_F(PortWithLearner, EveryRowOfManyThreadsIsInTheModelAfterAFlush) {
  start_threads(4, [this] {
    for (int row = 1; row <= 250; ++row) {
      ASSERT_TRUE(observe(WhenFull::block));
      const Matrix parameters = latest_parameters();
      ASSERT_EQ(parameters.minCoeff(), parameters.maxCoeff());
      if (row % 50 == 0) {
        port.flush();
        ASSERT_GE(latest_parameters()(0, 0), row);
        ASSERT_GE(port.statistics().learned_rows, row);
      }
    }
  }).clear();
  EXPECT_EQ(latest_parameters()(0, 0), 1000);
  EXPECT_EQ(port.statistics().shed_rows, 0);
}

TEST_F(PortWithLearner, ClosingWakesBlockedThreadsAndCountsEveryRowAsLearnedOrShed) {
  std::atomic<std::uint64_t> offered = 0;
  auto producers = start_threads(4, [&] {
    do {
      ++offered;
    } while (observe(WhenFull::block));
  });
  while (port.statistics().learned_rows < 200) {
    std::this_thread::yield();
  }
  stop_learner();
  port.finish(std::nullopt);
  producers.clear();
  EXPECT_EQ(port.statistics().learned_rows + port.statistics().shed_rows, offered);
}

}  // namespace
}  // namespace hearsay::internal::test
