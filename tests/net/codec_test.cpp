#include "net/codec.h"

#include <gmock/gmock.h>

#include "data/random.h"
#include "net/frame.h"

namespace hearsay::internal::net {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

struct Sample {
  bool flag = false;
  std::optional<double> maybe;
  std::vector<float> numbers;
  std::vector<std::string> words;
  std::variant<std::uint16_t, std::string> choice;

  bool operator==(const Sample&) const = default;
  void serialize(auto& archive) { archive(flag, maybe, numbers, words, choice); }
};

Sample sample() { return {true, 2.5, {1e-42F, -3}, {"a", ""}, "text"}; }

TEST(Codec, RoundTripsExactly) {
  EXPECT_EQ(decode<Sample>(encode(sample())), sample());
  const Eigen::ArrayXXf array{{1, 2, 3}, {4, 5, 6}};
  EXPECT_TRUE((decode<Eigen::ArrayXXf>(encode(array)) == array).all());
}

TEST(Codec, RefusesEveryTruncationAndTrailingBytes) {
  Bytes bytes = encode(sample());
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(decode<Sample>(std::span(bytes).first(size)), WireError) << size;
  }
  bytes.emplace_back();
  EXPECT_THROW(decode<Sample>(bytes), WireError);
}

TEST(Codec, RefusesAFalseLengthBeforeAllocating) {
  const Bytes huge = encode(~std::uint64_t{0} >> 4U);
  EXPECT_THROW(decode<std::vector<double>>(huge), WireError);
  EXPECT_THROW(decode<std::vector<std::string>>(huge), WireError);
  EXPECT_THROW(decode<Eigen::ArrayXXf>(huge), WireError);
}

TEST(Codec, RefusesBadFlagsAndKinds) {
  EXPECT_THROW(decode<bool>(encode(std::uint8_t{2})), WireError);
  EXPECT_THROW((decode<std::variant<int, float>>(encode(std::uint8_t{2}))), WireError);
}

TEST(Codec, LetsNoNonFiniteNumberInOrOut) {
  const float infinity = std::numeric_limits<float>::infinity();
  EXPECT_THROW(encode(std::vector<float>{1, infinity}), NotFinite);
  EXPECT_THROW(encode(std::numeric_limits<double>::quiet_NaN()), NotFinite);
  EXPECT_THROW(decode<float>(encode(std::bit_cast<std::uint32_t>(-infinity))), NotFinite);
}

TEST(Codec, DamagedBytesAreRefusedOrMeanExactlyWhatTheySay) {
  Random random(1, Random::Stream::gossip);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    Bytes bytes = encode(sample());
    bytes[random.below(bytes.size())] = static_cast<std::byte>(random.below(256));
    try {
      EXPECT_EQ(encode(decode<Sample>(bytes)), bytes);
    } catch (const WireError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 500);
}

TEST(Frame, PrefixIsCheckedForProtocolVersionAndSize) {
  const Prefix good = make_prefix({Bytes(3), std::make_shared<Bytes>(9)});
  EXPECT_EQ(parse_prefix(good, {3, 9}).body, 9);
  EXPECT_THROW(parse_prefix(good, {3, 8}), WireError);
  EXPECT_THROW(parse_prefix(good, {2, 9}), WireError);

  const auto with_byte = [&](std::size_t at) {
    Prefix prefix = good;
    prefix.at(at) = std::byte{7};
    return [prefix] { parse_prefix(prefix, largest_frame); };
  };
  EXPECT_THAT(with_byte(0), ThrowsMessage<WireError>(HasSubstr("does not speak")));
  EXPECT_THAT(with_byte(4), ThrowsMessage<WireError>(HasSubstr("version 7")));
}

}  // namespace
}  // namespace hearsay::internal::net
