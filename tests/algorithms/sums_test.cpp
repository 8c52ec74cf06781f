#include <gmock/gmock.h>

#include "algorithms/finish/shard_sums.h"
#include "runtime/job/job_network.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

// One node's sums in the finish, and how they are sent.
namespace hearsay::internal::finish {
namespace {

class OneShard {
 public:
  explicit OneShard(const Dataset& data)
      : setup_(setup_of(job_, network_to_run(job_), 0)),
        schema_(describe(data, Task::classification)),
        shard_(data, schema_, job_.model),
        problem_(setup_, schema_) {}

  [[nodiscard]] const Problem& problem() const { return problem_; }

  [[nodiscard]] PassSums sum(double weight, bool is_rough, std::size_t threads = 1) const {
    PassQuery pass{
        .point = problem_.zeros(), .curvature = problem_.curvature, .is_rough = is_rough};
    pass.point.row(0).setConstant(weight);
    pass.sampling_rates.assign(static_cast<std::size_t>(problem_.outputs), 0.1);
    return std::get<PassSums>(
        sum_over_shard(problem_, shard_, {.question = pass}, {.threads = threads}));
  }

 private:
  JobConfig job_ = test::job_with("network.nodes=1");
  NodeSetup setup_;
  Schema schema_;
  Shard shard_;
  Problem problem_;
};

TEST(ShardSums, AreTheSameOnAnyNumberOfThreadsAndNearlySoIn32Bits) {
  for (const auto& [recipe, curvature] :
       {std::pair(test::Recipe{.rows = 9000, .classes = 2}, Curvature::full),
        std::pair(test::Recipe{.rows = 9000, .width = 60, .classes = 20}, Curvature::blocks),
        std::pair(test::Recipe{.rows = 5000, .width = 1100, .classes = 2, .density = 0.02},
                  Curvature::diagonal)}) {
    const OneShard shard(test::make_data(recipe));
    ASSERT_EQ(shard.problem().curvature, curvature);
    for (const bool is_rough : {false, true}) {
      EXPECT_EQ(detail::to_bytes(shard.sum(0.01, is_rough, 3)),
                detail::to_bytes(shard.sum(0.01, is_rough)));
    }
    const PassSums exact = shard.sum(0.01, false);
    const PassSums rough = shard.sum(0.01, true);
    EXPECT_NE(rough.loss, exact.loss);
    EXPECT_NEAR(rough.loss / exact.loss, 1, 1e-6);
    EXPECT_LT((rough.gradient - exact.gradient).matrix().norm(),
              1e-5 * exact.gradient.matrix().norm());
  }
}

TEST(ShardSums, AreMadeAndSentIn64BitsIf32WouldOverflow) {
  const OneShard shard({FloatRows{2, 1, 1, {-1e30F, 1e30F}}, {1, 0}});
  PassSums received;
  detail::from_bytes(detail::to_bytes(shard.sum(1e-30, true)), received);
  EXPECT_GT(received.curvature.front(), 1e50);
  EXPECT_EQ(received.curvature, shard.sum(1e-30, false).curvature);
  EXPECT_EQ(shard.sum(1e20, true).loss, shard.sum(1e20, false).loss);
}

TEST(CompactArray, SendsOnlyTheEntriesThatAreNotZero) {
  Doubles sent = Doubles::Zero(2, 1000);
  sent(0, 63) = 0.1;
  sent(1, 999) = -3;
  for (const bool may_round : {false, true}) {
    const detail::Bytes bytes = detail::to_bytes(Compact<Doubles>{sent, may_round});
    EXPECT_LT(bytes.size(), 300);
    Doubles received = Doubles::Ones(1, 1);
    Compact<Doubles> compact{received};
    detail::from_bytes(bytes, compact);
    EXPECT_TRUE((received == (may_round ? sent.cast<float>().cast<double>() : sent)).all());
  }
}

TEST(CompactArray, RefusesAMaskThatDoesNotFit) {
  const auto read = [](std::uint32_t columns, std::uint64_t mask, std::vector<double> values) {
    Doubles received;
    Compact<Doubles> compact{received};
    detail::from_bytes(
        detail::to_bytes(std::tuple(1U, columns, false, std::vector{mask}, std::move(values))),
        compact);
    return received.sum();
  };
  EXPECT_EQ(read(3, 0b101, {1, 2}), 3);
  EXPECT_THROW(read(2, 0b101, {1, 2}), detail::WireError);
  EXPECT_THROW(read(3, 0b101, {1}), detail::WireError);
  EXPECT_THROW(read(4'000'000'000, 1, {1}), detail::WireError);
}

}  // namespace
}  // namespace hearsay::internal::finish
