#include <array>

#include <gtest/gtest.h>

#include "actors/links/reliable_channel.h"
#include "algorithms/invariant.h"
#include "data/random.h"

namespace hearsay::internal::test {
namespace {

/// A message's size stands for its content.
ReliableMessage message_of(std::size_t size) {
  return {MessageType::algorithm, std::make_shared<net::Bytes>(size)};
}

struct End {
  ReliableChannel channel;
  std::vector<Segment> incoming;
  std::size_t sent = 0;
  std::size_t taken = 0;
};

/// Delivers a segment chosen at random, or loses it, and may keep it to deliver again.
void deliver_one(End& end, End& other, Random& random) {
  std::swap(end.incoming.back(), end.incoming[random.below(end.incoming.size())]);
  const Segment segment = end.incoming.back();
  if (random.below(5) != 0) {
    end.incoming.pop_back();
  }
  if (random.below(3) != 0) {
    for (const Segment& again : end.channel.receive(segment)) {
      other.incoming.push_back(again);
    }
  }
  while (end.channel.next() != nullptr) {
    EXPECT_EQ(end.channel.take().body->size(), end.taken++);
  }
}

TEST(ReliableChannel, DeliversOnceAndInOrderThroughLossRepeatsAndReordering) {
  constexpr std::size_t messages = 300;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed, Random::Stream::gossip);
    std::array<End, 2> ends;
    for (std::size_t event = 0; event < 40000; ++event) {
      End& end = ends.at(event % 2);
      End& other = ends.at(1 - event % 2);
      if (end.sent < messages && end.channel.can_send() && random.below(4) == 0) {
        other.incoming.push_back(end.channel.send(message_of(end.sent++)));
      } else if (!end.incoming.empty()) {
        deliver_one(end, other, random);
      } else if (end.channel.ack_is_due() && random.below(8) == 0) {
        other.incoming.push_back(end.channel.bare_ack());
      }
    }
    for (const End& end : ends) {
      EXPECT_EQ(end.taken, messages) << "seed " << seed;
      EXPECT_FALSE(end.channel.ack_is_due()) << "seed " << seed;
    }
  }
}

TEST(ReliableChannel, AMessageThatWaitsUnreadIsNotSentAgain) {
  ReliableChannel sender;
  ReliableChannel receiver;
  receiver.receive(sender.send(message_of(1)));
  receiver.receive(sender.bare_ack());
  EXPECT_TRUE(sender.receive(receiver.bare_ack()).empty());
  EXPECT_FALSE(sender.all_acknowledged());
}

TEST(ReliableChannel, OnlyTheMissingMessageIsSentAgainAndOnlyOnceARoundTrip) {
  ReliableChannel sender;
  ReliableChannel receiver;
  sender.send(message_of(1));
  const Segment nack = receiver.receive(sender.send(message_of(2))).at(0);
  EXPECT_EQ(sender.receive(nack).at(0).ack.sequence, 1);
  EXPECT_TRUE(sender.receive(receiver.bare_ack()).empty());
  // That was lost too, which the next ack shows.
  EXPECT_EQ(sender.receive(receiver.receive(sender.bare_ack()).at(0)).size(), 1);
}

TEST(ReliableChannel, HoldsNoMoreThanItsWindow) {
  ReliableChannel channel;
  for (std::size_t sent = 0; sent < ReliableChannel::window; ++sent) {
    ASSERT_TRUE(channel.can_send());
    channel.send(message_of(0));
  }
  EXPECT_FALSE(channel.can_send());
  EXPECT_THROW(channel.receive({{.sequence = 999, .sent = 999}, message_of(0)}), net::WireError);
  EXPECT_THROW(channel.receive({{.acked = 999}, {}}), net::WireError);
}

TEST(ReliableChannel, ABrokenInvariantIsCaughtAndIsNoWireError) {
  ReliableChannel channel;
  EXPECT_THROW(channel.take(), BrokenInvariant) << "nothing has arrived";
  while (channel.can_send()) {
    channel.send(message_of(0));
  }
  EXPECT_THROW(channel.send(message_of(0)), BrokenInvariant) << "the window is full";
}

}  // namespace
}  // namespace hearsay::internal::test
