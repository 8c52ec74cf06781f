#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "algorithms/algorithm.h"
#include "algorithms/finish/mode.h"
#include "algorithms/finish/solver.h"
#include "algorithms/model/shard.h"

namespace hearsay::internal {

/// One node's part in the finish, which measures the job's model or solves for the exact one.
///
/// It has one primitive: a 64-bit sum over the nodes that can reach each other. The root of their
/// spanning tree sends a query down, and each node adds its own rows to its children's sums. The
/// root also runs the solver, but no node is special. Every node keeps the last accepted point, and
/// when the group changes, whichever node is then the root goes on from there.
class Finish {
 public:
  using Message = std::variant<finish::Query, finish::Sums>;
  /// Gives the method's present model.
  using Proposer = std::function<finish::Candidate()>;

  /// The setup and the schema must outlive this object. Throws std::invalid_argument if `restored`
  /// is of another model.
  Finish(const NodeSetup& setup, Shard shard, const Schema& schema, Proposer propose,
         FinishState restored);
  Finish(const Finish&) = delete;
  Finish& operator=(const Finish&) = delete;
  ~Finish() = default;

  /// The method is to train further, so a conclusion from before will not describe its model.
  void forget_conclusion() { state_.conclusion.reset(); }

  /// The method has ended on this node.
  void begin(Outbox<Message>& outbox);

  /// At the root, measures the nodes' models while they go on training.
  void check(Outbox<Message>& outbox);

  /// The solver is to conclude with what it has.
  void stop();

  /// Continues in a new group. No message from before arrives after this. `absences` are the
  /// neighbours that this node has lost.
  void regroup(Group group, std::vector<Absence> absences, Outbox<Message>& outbox);

  // Both throw BadMessage.
  void on(NodeId from, finish::Query query, Outbox<Message>& outbox);
  void on(NodeId from, finish::Sums&& sums, Outbox<Message>& outbox);

  /// Whether this node has rows to sum.
  [[nodiscard]] bool is_ready() const;
  Turn take_turn(double seconds, Outbox<Message>& outbox);

  /// At the root: the conclusion, if the last call reached one. A check's counts only if it has
  /// converged.
  std::optional<Conclusion> take_conclusion() { return std::exchange(reached_, std::nullopt); }

  /// Whether this node is the root and its solver is running.
  [[nodiscard]] bool is_solving() const { return run_ != nullptr; }
  [[nodiscard]] AlgorithmState state() const {
    return {is_ready() ? Activity::ready : Activity::waiting, query_.fraction_done};
  }

  void adopt(Conclusion conclusion) { state_ = {{}, state_.serial, std::move(conclusion)}; }
  [[nodiscard]] const FinishState& saved() const { return state_; }

  /// The solver's latest model, in this run or an earlier one. Null if there is none.
  [[nodiscard]] const Doubles* solver_parameters() const;

  [[nodiscard]] FinishHints hints() const;

 private:
  struct Run {
    Run(const finish::Problem& problem, finish::Goal own_goal)
        : goal(own_goal), solver(finish::run_solver(oracle, problem, goal)) {}

    finish::Goal goal;
    finish::Oracle oracle;
    finish::Coroutine<Conclusion> solver;
    std::optional<std::uint64_t> contributors;  ///< To its census.
  };

  [[nodiscard]] bool is_root() const { return !group_.place.parent; }
  void start_solver(Outbox<Message>& outbox);
  void open(finish::Query query, Outbox<Message>& outbox);
  void keep_point_if_accepted(std::uint64_t accepted_serial);
  void describe_node(const finish::CensusQuery& query, finish::Census& census) const;
  void close_if_complete(Outbox<Message>& outbox);
  void resume_solver(finish::Sums total, Outbox<Message>& outbox);

  const NodeSetup& setup_;
  Shard shard_;
  finish::Problem problem_;
  bool solves_;
  Proposer propose_;
  FinishState state_;
  Group group_;
  std::vector<Absence> absences_;
  bool has_begun_ = false;
  bool must_stop_ = false;
  double seconds_ = 0;

  // The latest query, and what has been summed for it.
  finish::Query query_;
  std::optional<finish::Sums> total_;
  std::vector<NodeId> awaited_children_;
  bool awaits_own_rows_ = false;

  std::unique_ptr<Run> run_;
  std::optional<Conclusion> reached_;
};

}  // namespace hearsay::internal
