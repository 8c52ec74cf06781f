#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "actors/links/links.h"

namespace hearsay::internal {

/// One attempt to form a group. A later era beats an earlier, and within one a lower root wins.
struct Wave {
  std::uint64_t view_number = 0;
  NodeId root = 0;

  [[nodiscard]] bool beats(const Wave& other) const {
    return view_number != other.view_number ? view_number > other.view_number : root < other.root;
  }

  bool operator==(const Wave&) const = default;
  void serialize(auto& archive) { archive(view_number, root); }
};

/// Goes to every neighbour of a node that joins a wave. All that follows it is of that wave.
struct Explore {
  Wave wave;
  std::uint32_t depth = 0;
  std::uint32_t degree = 0;
  bool is_to_parent = false;

  void serialize(auto& archive) { archive(wave, depth, degree, is_to_parent); }
};

/// Goes up the wave's tree, and sums up the nodes below.
struct Echo {
  NodeId members = 1;
  std::uint32_t height = 0;
  bool has_every_edge = true;
  std::uint64_t state_view = 0;
  State state;

  void serialize(auto& archive) { archive(members, height, has_every_edge, state_view, state); }
};

/// The root's roll, on its way back down.
struct Commit : Echo {};

using ViewChangeMessage = std::variant<Explore, Echo, Commit>;

/// Brings the nodes that can reach each other into one group with one state, with nobody in charge.
/// It is Chang's echo algorithm, with extinction.
///
/// A node whose links change starts a wave. The wave spreads over the working links, and whoever it
/// came from first is a node's parent. Rolls flow back to the root, which then knows how many nodes
/// there are and which has the best state, and tells them all. A change meanwhile starts a later
/// wave, which puts this one out.
///
/// The best state is the one that was last in a majority, and then the one with most rounds. So a
/// few nodes that raced ahead by themselves do not undo the work of the rest.
class ViewChange {
 public:
  /// `links` and `effects` must outlive this object. `era` is that of the state it starts with.
  ViewChange(const NodeSetup& setup, const SchedulingHints& plan, std::uint64_t view_number,
             Links& links, std::vector<Effect>& effects);

  void start();

  /// Throws net::WireError.
  void receive(NodeId from, const ReliableMessage& message);

  void on(const Saved& saved);
  void on(const Regrouped& regrouped);

  /// Whether the learner is in the latest group. Until then, what it says is of an earlier one.
  [[nodiscard]] bool view_is_installed() const { return !is_open_ && commits_with_learner_ == 0; }

  /// Whether the neighbour's next letter is of the latest group.
  [[nodiscard]] bool in_current_view(NodeId peer) const;

  // Of the last group that was formed:
  [[nodiscard]] bool is_whole() const { return is_whole_; }
  [[nodiscard]] bool has_majority() const;
  [[nodiscard]] bool lacks_master() const { return needs_master_ && root_ != 0; }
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
  bool needs_master_;
  Links& links_;
  std::vector<Effect>& effects_;

  bool is_whole_ = true;
  NodeId members_;
  NodeId root_ = 0;
  std::uint64_t state_view_;
  int commits_with_learner_ = 0;

  // Of the latest wave:
  Wave wave_;
  bool is_open_ = false;
  bool has_echoed_ = false;
  TreePlace place_;
  std::vector<Neighbour> neighbours_;  ///< Ascending. Empty until there has been a wave.
  std::size_t replies_awaited_ = 0;
  std::shared_ptr<const State> own_state_;
};

}  // namespace hearsay::internal
