#include "net/mesh.h"

#include <asio/write.hpp>
#include <gmock/gmock.h>
#include <sys/resource.h>

#include "tests/support/mesh_peer.h"

namespace hearsay::internal::net {
namespace {

using asio::ip::tcp;
using test::Peer;
using test::run_until;
using testing::ElementsAre;
using testing::HasSubstr;

class Meshes : public testing::Test {
 protected:
  /// A node that can dial `first`, which cannot dial it.
  Peer& dial_first(Identity own, std::vector<FingerprintEntry> fingerprint = {}) {
    return others.emplace_back(own, test::listen(io),
                               Peer::Options{{first.address}, {0}, std::move(fingerprint)});
  }

  Peer& connect_second() {
    Peer& second = dial_first({1, 5});
    EXPECT_TRUE(run_until(io, [&] { return !first.ups.empty() && !second.ups.empty(); }));
    return second;
  }

  /// A connection that has said that it is node 1, and then does only what the test writes.
  tcp::socket pose_as_second() {
    tcp::socket socket(io);
    socket.connect(first.endpoint);
    for (const Frame& frame : {to_frame(Hello{{1, 5}, 0}), to_frame(Admission{})}) {
      asio::write(socket, asio::buffer(make_prefix(frame)));
      asio::write(socket, asio::buffer(frame.head));
    }
    const std::size_t ups = first.ups.size();
    EXPECT_TRUE(run_until(io, [&] { return first.ups.size() > ups; }));
    return socket;
  }

  std::string next_warning() {
    first.warnings.clear();
    return run_until(io, [&] { return !first.warnings.empty(); }) ? first.warnings.front() : "none";
  }

  asio::io_context io;
  Peer first{{0, 3}, test::listen(io), {{}, {1}}};
  std::deque<Peer> others;
};

TEST_F(Meshes, HandshakeThenFramesOfAnySizeInOrder) {
  Peer& second = connect_second();
  EXPECT_THAT(first.ups, ElementsAre(5));
  EXPECT_THAT(second.ups, ElementsAre(3));

  Bytes large(20'000'000, std::byte{1});
  large.back() = std::byte{9};
  second.mesh->send(0, 3, {Bytes(2), std::make_shared<Bytes>(large)});
  second.mesh->send(0, 2, {Bytes(7), nullptr});  // For an earlier incarnation.
  second.mesh->send(0, 3, {Bytes(1), nullptr});
  ASSERT_TRUE(run_until(io, [&] { return first.frames.size() == 2; }));
  EXPECT_TRUE(*first.frames[0].body == large);
  EXPECT_EQ(first.frames[1].head.size(), 1);
}

TEST_F(Meshes, ReconnectsAfterTheConnectionEnds) {
  Peer& second = connect_second();
  first.mesh->disconnect(1);
  ASSERT_TRUE(run_until(io, [&] { return first.ups.size() == 2 && second.ups.size() == 2; }));
  EXPECT_EQ(first.downs, 1);
  first.mesh->send(1, 5, {Bytes(1), nullptr});
  EXPECT_TRUE(run_until(io, [&] { return second.frames.size() == 1; }));
}

TEST_F(Meshes, KeepsDiallingUntilThePeerListens) {
  tcp::acceptor late(io, tcp::v4());
  late.bind({asio::ip::address_v4::loopback(), 0});
  const Peer early({1, 0}, test::listen(io), {{test::address_of(late)}, {0}});
  io.poll();
  late.listen();
  const Peer listener({0, 0}, std::move(late), {{}, {1}});
  EXPECT_TRUE(run_until(io, [&] { return !early.ups.empty(); }));
}

TEST_F(Meshes, ALinkWorksIfOnlyTheLowerNodeCanDialAndByName) {
  const Peer hidden({1, 0}, test::listen(io), {{}, {0}});
  const Peer dialing({0, 0}, test::listen(io), {{{}, {"localhost", hidden.address.port}}, {1}});
  EXPECT_TRUE(run_until(io, [&] { return !hidden.ups.empty() && !dialing.ups.empty(); }));
}

TEST_F(Meshes, ARestartedPeerReplacesItsFrozenSelf) {
  const tcp::socket frozen = pose_as_second();
  dial_first({1, 6});
  EXPECT_TRUE(run_until(io, [&] { return first.ups.size() == 2; }));
  EXPECT_THAT(first.ups, ElementsAre(5, 6));
}

TEST_F(Meshes, ASecondCopyOfALivingPeerIsToldSoAndTheFirstStays) {
  connect_second();
  const Peer& copy = dial_first({1, 6});
  ASSERT_TRUE(run_until(io, [&] { return copy.duplicate.has_value(); }));
  EXPECT_THAT(*copy.duplicate, HasSubstr("another process is already running as node 1"));
  EXPECT_THAT(first.ups, ElementsAre(5));
  EXPECT_EQ(first.downs, 0);
}

TEST_F(Meshes, BothEndsNameTheDifferenceBetweenTheirJobs) {
  const Peer& other = dial_first({1, 0}, {{"model.l2", "0.5"}});
  EXPECT_THAT(next_warning(), HasSubstr("model.l2 is 0.5 there, and 0.0001 (the default) here"));
  ASSERT_TRUE(run_until(io, [&] { return !other.warnings.empty(); }));
  EXPECT_THAT(other.warnings[0], HasSubstr("model.l2 is 0.0001 (the default) there, and 0.5 here"));
  EXPECT_THAT(first.ups, ElementsAre());
}

TEST_F(Meshes, NamesAnotherVersionOfTheProtocol) {
  tcp::socket later(io);
  later.connect(first.endpoint);
  Prefix prefix = make_prefix({});
  prefix[4] = std::byte{9};
  asio::write(later, asio::buffer(prefix));
  EXPECT_THAT(next_warning(), HasSubstr("version 9"));
}

TEST_F(Meshes, RefusesANodeThatIsNotANeighbour) {
  dial_first({2, 0});
  EXPECT_THAT(next_warning(), HasSubstr("nodes 2 and 0 are not neighbours"));
}

TEST_F(Meshes, GarbageCostsOnlyItsOwnConnection) {
  Peer& second = connect_second();
  tcp::socket intruder(io);
  intruder.connect(first.endpoint);
  asio::write(intruder, asio::buffer("GET / HTTP/1.1\r\n\r\n"));
  EXPECT_THAT(next_warning(), HasSubstr("does not speak"));
  second.mesh->send(0, 3, {Bytes(1), nullptr});
  EXPECT_TRUE(run_until(io, [&] { return first.frames.size() == 1; }));
  EXPECT_EQ(first.downs, 0);
}

TEST_F(Meshes, ANewConnectionReplacesOneThatIsStuckInMidFrame) {
  tcp::socket stuck = pose_as_second();
  asio::write(stuck, asio::buffer(make_prefix({Bytes(100), nullptr})));
  Peer& second = dial_first({1, 5});
  ASSERT_TRUE(run_until(io, [&] { return first.ups.size() == 2 && !second.ups.empty(); }));
  second.mesh->send(0, 3, {Bytes(1), nullptr});
  ASSERT_TRUE(run_until(io, [&] { return !first.frames.empty(); }));
  EXPECT_EQ(first.frames[0].head.size(), 1);
}

TEST_F(Meshes, ATruncatedOrOversizedFrameEndsItsConnection) {
  tcp::socket truncated = pose_as_second();
  asio::write(truncated, asio::buffer(make_prefix({Bytes(100), nullptr})));
  truncated.close();
  EXPECT_TRUE(run_until(io, [&] { return first.downs == 1; }));

  first.mesh->limit_bodies(1000);
  tcp::socket oversized = pose_as_second();
  asio::write(oversized, asio::buffer(make_prefix({{}, std::make_shared<Bytes>(1001)})));
  EXPECT_THAT(next_warning(), HasSubstr("past the limit"));
  EXPECT_EQ(first.downs, 2);
  EXPECT_TRUE(first.frames.empty());
}

TEST_F(Meshes, AFrameThatTricklesInIsASignOfLife) {
  tcp::socket slow = pose_as_second();
  asio::write(slow, asio::buffer(make_prefix({Bytes(1'000'000), nullptr})));
  EXPECT_TRUE(run_until(io, [&] {
    asio::write(slow, asio::buffer("", 1));
    return first.busy > 0;
  }));
}

TEST_F(Meshes, ACrowdOfSilentConnectionsKeepsNoPeerOut) {
  rlimit descriptors{};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  descriptors.rlim_cur = descriptors.rlim_max;
  setrlimit(RLIMIT_NOFILE, &descriptors);
  std::deque<tcp::socket> crowd;
  while (crowd.size() < Transport::max_unauthenticated + 10) {
    crowd.emplace_back(io).connect(first.endpoint);
    io.poll();
  }
  const tcp::socket second = pose_as_second();  // It does not dial twice.
  EXPECT_THAT(first.ups, ElementsAre(5));
}

TEST_F(Meshes, BridgesToANodeThatAdmitsOthers) {
  Peer& host =
      others.emplace_back(Identity{2, 0}, test::listen(io), Peer::Options{.admits_others = true});
  Peer& seeker =
      others.emplace_back(Identity{1, 7}, test::listen(io), Peer::Options{{{}, {}, host.address}});
  seeker.mesh->connect(2);
  EXPECT_TRUE(run_until(io, [&] { return host.ups == std::vector<std::uint64_t>{7}; }));
}

TEST_F(Meshes, ADelayedFrameIsOvertaken) {
  Peer& second = connect_second();
  second.mesh->send(0, 3, {Bytes(1), nullptr}, std::chrono::milliseconds(200));
  second.mesh->send(0, 3, {Bytes(2), nullptr});
  ASSERT_TRUE(run_until(io, [&] { return first.frames.size() == 2; }));
  EXPECT_EQ(first.frames[0].head.size(), 2);
}

TEST_F(Meshes, StopsReadingWhileFramesAreUnhandled) {
  Peer& second = connect_second();
  const std::size_t bound = Mesh::max_unhandled_frames;
  for (std::size_t sent = 0; sent < bound + 5; ++sent) {
    second.mesh->send(0, 3, {Bytes(1), nullptr});
  }
  ASSERT_TRUE(run_until(io, [&] { return first.frames.size() >= bound; }));
  io.poll();
  EXPECT_EQ(first.frames.size(), bound);
  first.credits.clear();
  EXPECT_TRUE(run_until(io, [&] { return first.frames.size() == bound + 5; }));
}

TEST_F(Meshes, ClosesAConnectionWhoseQueueOverflows) {
  Peer& second = connect_second();
  const SharedBytes body = std::make_shared<Bytes>(1'000'000);
  for (std::size_t sent = 0; sent < 2 * Connection::max_queued_frames; ++sent) {
    second.mesh->send(0, 3, {Bytes(1), body});
  }
  EXPECT_TRUE(run_until(io, [&] { return second.downs == 1; }));
}

}  // namespace
}  // namespace hearsay::internal::net
