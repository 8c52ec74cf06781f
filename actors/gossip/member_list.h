#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "actors/protocol/node_state.h"
#include "net/address.h"

namespace hearsay::internal {

/// Of two records with the same version, the one with the later state wins.
enum class MemberState : std::uint8_t {
  alive,
  suspect,  ///< A neighbour has not heard from it. It is dead unless it refutes that in time.
  left,
  ended,  ///< It has left because its job was over.
};

/// What the cluster knows of one node.
struct Member {
  NodeId id = 0;
  std::uint64_t incarnation = 0;  ///< Higher each time that the node starts.
  net::Address address;
  std::uint64_t shard = 0;  ///< A hash of its rows.
  std::uint64_t rows = 0;
  std::uint64_t version = 0;  ///< Only the node itself raises it.
  MemberState state = MemberState::alive;
  std::uint32_t age = 0;  ///< The ticks for which it has not been alive.

  void serialize(auto& archive) {
    archive(id, incarnation, address, shard, rows, version, state, age);
  }
};

/// One node's copy of the cluster's membership. Copies that have merged the same records are equal,
/// in whatever order the records came. Suspicion and refutation are as in SWIM (Das, Gupta and
/// Motivala). Time is counted in ticks, so that a node that was frozen does not find the others
/// dead.
class MemberList {
 public:
  static constexpr std::size_t max_records = 10'000;
  static constexpr std::uint32_t ticks_to_refute = 6;

  struct Change {
    enum class Kind : std::uint8_t { joined, died, left, forgotten };
    Kind kind = Kind::joined;
    Member member;
  };

  /// A record is dropped `ticks_to_forget` after its node has died or left.
  MemberList(Member own, std::uint32_t ticks_to_forget);

  /// Throws net::WireError.
  void merge(Member record);
  void suspect(NodeId id);
  void tick();

  // These change this node's own record.
  void move_to(net::Address address);
  void depart(MemberState state);

  [[nodiscard]] const Member& own() const { return records_.at(id_); }
  /// Null if there is no record.
  [[nodiscard]] const Member* find(NodeId id) const;
  [[nodiscard]] const std::map<NodeId, Member>& records() const { return records_; }

  /// The members that are alive or may still refute a suspicion, ascending.
  [[nodiscard]] const std::vector<NodeId>& live() const { return live_; }
  [[nodiscard]] bool is_live(NodeId id) const;

  /// Equal for two lists that agree on who is alive.
  [[nodiscard]] std::uint64_t digest() const { return digest_; }

  /// Whether an older process keeps claiming this node's id.
  [[nodiscard]] bool is_duplicate() const;

  [[nodiscard]] const Shared<std::vector<MemberStatus>>& statuses() const;

  [[nodiscard]] bool has_news() const { return !news_.empty(); }
  // Both return what has happened since they were last called.
  std::vector<Member> take_news();
  std::vector<Change> take_changes() { return std::exchange(changes_, {}); }

 private:
  void refute(const Member& claim);
  void store(const Member& record);
  void update_liveness(const Member& record);

  NodeId id_;
  std::uint32_t max_age_;
  std::map<NodeId, Member> records_;
  std::vector<NodeId> live_;
  std::set<NodeId> ageing_;  ///< The records that are not alive.
  std::uint64_t digest_ = 0;
  int rival_claims_ = 0;
  std::set<NodeId> news_;
  std::vector<Change> changes_;
  mutable Shared<std::vector<MemberStatus>> statuses_;  ///< Empty if it is out of date.
};

}  // namespace hearsay::internal
