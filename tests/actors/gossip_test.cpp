#include <numeric>

#include <gmock/gmock.h>

#include "actors/gossip/overlay.h"
#include "actors/gossip/roster.h"
#include "algorithms/graph/network.h"
#include "data/random.h"
#include "net/bytes.h"

// The values that the members of an open cluster gossip.
namespace hearsay::internal {
namespace {

using testing::ElementsAre;

Member member(NodeId id, std::uint64_t version = 0, MemberState state = MemberState::alive) {
  return {.id = id, .address = {"host", 1}, .shard = id, .version = version, .state = state};
}

void tick(MemberList& list, std::uint32_t times) {
  for (; times > 0; --times) {
    list.tick();
  }
}

TEST(MemberLists, AreEqualWhateverTheOrderOfTheRecords) {
  Random random(1, Random::Stream::gossip);
  std::vector<Member> records;
  while (records.size() < 200) {
    records.push_back(member(static_cast<NodeId>(1 + random.below(40)), random.below(8),
                             static_cast<MemberState>(random.below(3))));
  }
  std::array lists{MemberList(member(0), 10), MemberList(member(0), 10)};
  for (MemberList& list : lists) {
    random.shuffle(records);
    for (const Member& record : records) {
      list.merge(record);
    }
  }
  EXPECT_EQ(lists[0].live(), lists[1].live());
  EXPECT_EQ(lists[0].digest(), lists[1].digest());
  lists[0].merge(member(1, 99));
  EXPECT_NE(lists[0].digest(), lists[1].digest());
}

TEST(MemberLists, ASuspectRefutesOrDiesAndIsForgotten) {
  MemberList list(member(0), 10);
  MemberList other(member(1), 10);
  list.merge(other.own());
  list.suspect(1);
  other.merge(*list.find(1));
  list.merge(other.own());
  tick(list, 100);
  EXPECT_THAT(list.live(), ElementsAre(0, 1));

  list.suspect(1);
  tick(list, MemberList::ticks_to_refute);
  EXPECT_THAT(list.live(), ElementsAre(0));
  EXPECT_TRUE(list.statuses()->back().is_dead);
  tick(list, 10);
  EXPECT_EQ(list.statuses()->size(), 1);
}

TEST(MemberLists, RefuseAnInvalidRecordAndDetectAnOlderTwin) {
  Member own = member(0);
  own.incarnation = 5;
  MemberList list(own, 10);
  EXPECT_THROW(list.merge({.id = 1, .address = {"a b", 1}}), net::WireError);
  for (int round = 0; round < 10; ++round) {
    EXPECT_EQ(list.is_duplicate(), round > 5);
    list.merge(member(0, list.own().version + 1));
  }
}

TEST(Overlays, HaveABoundedDegreeAndASpectralGap) {
  for (const NodeId size : {2U, 3U, 8U, 500U}) {
    std::vector<NodeId> ids(size);
    std::iota(ids.begin(), ids.end(), 0);
    const Network network(overlay_graph(ids));
    EXPECT_LE(network.graph().largest_degree(), max_overlay_degree);
    EXPECT_GT(network.spectrum().gap(), 0.15) << size;
    for (const NodeId id : ids) {
      EXPECT_EQ(overlay_neighbours(id, ids), network.graph().neighbours(id));
    }
  }
}

TEST(Rosters, MergeInEitherOrderAndRememberWhoIsAbsent) {
  const Roster ours{2, 7, 1, {{0, 10}, {1, 11}}, {{2, 12}}};
  const Roster theirs{2, 9, 1, {{2, 12}, {3, 10}}, {}};
  Roster one = ours;
  Roster other = theirs;
  EXPECT_TRUE(one.merge(theirs));
  EXPECT_TRUE(other.merge(ours));
  EXPECT_EQ(one, other);
  EXPECT_EQ(one.present, theirs.present);
  // Node 3 has the rows of node 0.
  EXPECT_THAT(one.absent, ElementsAre(testing::Field(&Participant::id, 1)));
  EXPECT_FALSE(one.merge(ours));
  EXPECT_THROW(one.merge({3, 0}), net::WireError);
}

}  // namespace
}  // namespace hearsay::internal
