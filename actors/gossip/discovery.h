#pragma once

#include <deque>
#include <map>
#include <vector>

#include "actors/gossip/member_list.h"
#include "actors/protocol/events.h"
#include "data/random.h"

namespace hearsay::internal {

/// Looks for nodes that are not in the member list, at the addresses of network.join and at those
/// of members that have died. It never stops, and so clusters that formed apart, or were split by a
/// partition, become one.
class Discovery {
 public:
  static constexpr std::size_t max_remembered = 64;

  /// `members` and `effects` must outlive this object.
  Discovery(std::vector<net::Address> seeds, const MemberList& members,
            std::vector<Effect>& effects);

  void tick();
  void on(Resolved resolved);
  void on(const Contacted& contacted);
  void on(const MemberList::Change& change);

  /// Whether the node has neither met a member, nor found that it is the only one at its seeds.
  [[nodiscard]] bool is_joining() const { return is_joining_; }
  /// Whether there are several addresses to join through, counting all those of a name.
  [[nodiscard]] bool has_many_seeds() const { return has_many_seeds_; }
  [[nodiscard]] const std::vector<net::Address>& seeds() const { return seeds_; }

 private:
  void contact_strangers(std::vector<net::Address> addresses, std::size_t count);
  [[nodiscard]] Level failure_level() const { return is_joining_ ? Level::warning : Level::debug; }

  std::vector<net::Address> seeds_;
  const MemberList& members_;
  std::vector<Effect>& effects_;
  Random random_;
  bool is_joining_;
  bool has_many_seeds_ = seeds_.size() > 1;
  std::size_t ticks_to_next_search_ = 0;
  std::uint32_t ticks_since_finding_itself_ = 0;
  std::deque<net::Address> of_the_dead_;    ///< Latest last.
  std::map<net::Address, NodeId> aliases_;  ///< Further addresses of members.
};

}  // namespace hearsay::internal
