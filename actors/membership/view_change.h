#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "actors/links/links.h"

namespace hearsay::internal {

/// One attempt to form a view. The higher view number wins, and the lower root breaks a tie.
struct Wave {
  std::uint64_t view_number = 0;
  NodeId root = 0;

  [[nodiscard]] bool beats(const Wave& other) const {
    return view_number != other.view_number ? view_number > other.view_number : root < other.root;
  }

  bool operator==(const Wave&) const = default;
  void serialize(auto& archive) { archive(view_number, root); }
};

/// Sent to every neighbour by a node that joins a wave. All its later messages belong to that wave.
struct Explore {
  Wave wave;
  std::uint32_t depth = 0;
  std::uint32_t degree = 0;
  bool is_to_parent = false;

  void serialize(auto& archive) { archive(wave, depth, degree, is_to_parent); }
};

/// Sent up the wave's tree. It summarises the sender's subtree, and carries the best state in it.
struct Echo {
  NodeId members = 1;
  std::uint32_t height = 0;
  bool has_every_edge = true;
  std::uint64_t state_view = 0;
  State state;

  void serialize(auto& archive) { archive(members, height, has_every_edge, state_view, state); }
};

/// The root's summary of the whole tree, sent back down to install the view.
struct Commit : Echo {};

using ViewChangeMessage = std::variant<Explore, Echo, Commit>;

/// Brings the nodes that can reach each other into one view (a Group) with one state, without a
/// coordinator. It is Chang's echo algorithm, with extinction.
///
/// A node whose links change starts a wave. Explore messages spread it over the working links, and
/// a node's parent is the neighbour that it first heard the wave from. Echo messages flow back to
/// the root, which learns how many nodes there are and which state is best, and sends both to all
/// of them in a Commit. A change of links in the meantime starts a later wave, which supersedes
/// this one.
///
/// The best state is the one that was most recently in a majority view; the most rounds break a
/// tie. So a few nodes that ran ahead on their own do not undo the work of the rest.
class ViewChange {
 public:
  /// Who the views are for: the method or the finish.
  struct Client {
    MessageType own_messages;     ///< The type that this object sends.
    MessageType client_messages;  ///< The type that belongs to one view.
    bool needs_master = false;
    /// Answered by set_state(). Null if the view carries no state.
    std::function<void()> request_state;
    /// Answered by on_installed().
    std::function<void(Group, State)> install;
    bool has_fixed_state = true;
  };

  /// `links` must outlive this object. `view_number` is the state_view() of the state that the node
  /// starts with.
  ViewChange(const NodeSetup& setup, Client client, std::uint64_t view_number, Links& links);

  void start();

  /// Call when a link has begun or ceased to work. A whole view has no use for a bridge.
  void on_link_change(const Link& link) {
    if (!link.is_bridge || !is_whole_ || !view_is_installed()) {
      start();
    }
  }

  /// Throws net::WireError.
  void receive(NodeId from, const ReliableMessage& message);

  void set_state(std::shared_ptr<const State> state);
  void on_installed();

  /// Whether the nodes are still agreeing on the latest view.
  [[nodiscard]] bool is_open() const { return is_open_; }

  /// Whether the learner is in the latest view. Until it is, its messages belong to an earlier one.
  [[nodiscard]] bool view_is_installed() const { return !is_open_ && commits_with_learner_ == 0; }

  /// Whether the neighbour's next message belongs to the latest view.
  [[nodiscard]] bool in_current_view(NodeId peer) const;

  // These describe the last view that was installed.
  [[nodiscard]] NodeId members() const { return members_; }
  [[nodiscard]] bool has_majority() const;
  [[nodiscard]] bool lacks_master() const { return client_.needs_master && root_ != 0; }
  /// The last view in which this node's state had a majority, and its master if it needs one.
  [[nodiscard]] std::uint64_t state_view() const { return state_view_; }

 private:
  struct Neighbour {
    NodeId id = 0;
    std::optional<Explore> explore;
    std::optional<Echo> echo;
  };

  void join(Wave wave, std::optional<NodeId> parent, std::uint32_t depth);
  void receive(NodeId from, const Explore& explore);
  void receive(NodeId from, Echo echo);
  void receive(NodeId from, Commit commit);
  Neighbour* find(NodeId peer);
  void count_reply();
  void echo_if_complete();
  void install(Commit commit);
  [[nodiscard]] Group group_for(const Commit& commit) const;
  void send(NodeId to, const net::SharedBytes& body);

  std::shared_ptr<const Network> network_;
  NodeId id_;
  Client client_;
  Links& links_;

  bool is_whole_ = true;
  NodeId members_;
  NodeId root_ = 0;
  std::uint64_t state_view_;
  int commits_with_learner_ = 0;

  // The state of the latest wave.
  Wave wave_;
  bool is_open_ = false;
  bool has_echoed_ = false;
  TreePlace place_;
  std::vector<Neighbour> neighbours_;  ///< Sorted by id. Empty before the first wave.
  std::size_t replies_awaited_ = 0;
  std::shared_ptr<const State> own_state_;
};

}  // namespace hearsay::internal
