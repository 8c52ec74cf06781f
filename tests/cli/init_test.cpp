#include <fmt/format.h>
#include <gmock/gmock.h>

#include "data/random.h"
#include "tests/support/command.h"

// End-to-end tests of --init.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class Init : public Command {
 protected:
  /// Today's table has yesterday's rows and more, a new town, and its columns in another order.
  Init() {
    Random random(1, Random::Stream::rows);
    std::string yesterday = "size,town,sold\n";
    std::string today = "town,size,sold\n";
    for (int row = 0; row < 2200; ++row) {
      const double size = 100 + 10 * random.normal();
      const auto town = row < 2190 ? 1 + random.below(30) : 0;
      const bool sold = size / 5 + static_cast<double>(town % 5) + random.normal() > 22;
      yesterday += row < 2000 ? fmt::format("{:.2f},t{},{:d}\n", size, town, sold) : "";
      today += fmt::format("t{},{:.2f},{:d}\n", town, size, sold);
    }
    scratch.write("yesterday.csv", yesterday);
    scratch.write("today.csv", today);
    EXPECT_EQ(hearsay("simulate --data yesterday.csv --nodes 3 --out old").code, 0);
  }
};

TEST_F(Init, ReachesTheSameOptimumInFewerPasses) {
  auto cold = summary_of("simulate --data today.csv --nodes 5");
  const Result result = hearsay("train --data today.csv --nodes 5 --init old/model.json --out new");
  EXPECT_THAT(result.err, HasSubstr("which has 31 of the 32 features and 2 of the 2 classes"));
  auto warm = json_in("new/summary.json");
  EXPECT_EQ(warm["converged"], true);
  EXPECT_NEAR(warm["objective"], cold["objective"], 1e-6);
  EXPECT_LT(warm["epochs"], cold["epochs"]);
}

TEST_F(Init, HelpsGossipUnderABudget) {
  const double optimum = summary_of("simulate --data today.csv")["objective"];
  const std::string job = "simulate --data today.csv --epochs 1";
  const double cold = summary_of(job)["objective"];
  const double warm = summary_of(job + " --init old/model.json")["objective"];
  EXPECT_LT(warm - optimum, (cold - optimum) / 2);
}

TEST_F(Init, RefusesAModelOfSomethingElse) {
  scratch.write("other.csv", "a,b\n1,0\n2,1\n3,0\n");
  for (const auto& [flags, cause] :
       {std::pair("other.csv", "the model has none of the data's columns"),
        std::pair("today.csv --loss squared", "give --loss logistic"),
        std::pair("today.csv --algorithm dgd", "cannot be used with dgd")}) {
    const Result result = hearsay(fmt::format("simulate --init old/model.json --data {}", flags));
    EXPECT_EQ(result.code, 2);
    EXPECT_THAT(result.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace hearsay::internal::test
