#include <gtest/gtest.h>

#include "data/random.h"
#include "tests/fuzz/targets.h"

namespace hearsay::internal::test {
namespace {

void mutate(std::string& input, Random& random) {
  const std::size_t at = random.below(input.size());
  const std::size_t length = 1 + random.below(8);
  switch (random.below(6)) {
    case 0:
      input.resize(at + 1);
      break;
    case 1:
      input.insert(at, input.substr(random.below(input.size()), length));
      break;
    case 2:
      input.replace(at, length, length, '\xFF');  // A huge length, or not a number.
      break;
    default:
      input[at] = static_cast<char>(input[at] ^ (1U << random.below(8)));
  }
}

class Mutations : public testing::TestWithParam<FuzzTarget> {};

TEST_P(Mutations, AreAcceptedOrCleanlyRefused) {
  const std::vector<std::string> seeds = GetParam().seeds();
  for (const std::string& seed : seeds) {
    EXPECT_TRUE(GetParam().run(seed));
  }
  Random random(1, Random::Stream::chaos);
  int refused = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    std::string input = seeds[random.below(seeds.size())];
    for (std::uint64_t changes = 1 + random.below(3); changes > 0; --changes) {
      mutate(input, random);
    }
    refused += GetParam().run(input) ? 0 : 1;
  }
  EXPECT_GT(refused, 100);
  EXPECT_LT(refused, 1000);
}

INSTANTIATE_TEST_SUITE_P(Of, Mutations,
                         testing::ValuesIn(fuzz_targets().begin(), fuzz_targets().end()),
                         [](const auto& target) { return std::string(target.param.name); });

}  // namespace
}  // namespace hearsay::internal::test
