#pragma once

#include <map>
#include <optional>
#include <vector>

#include "algorithms/papers/master_method.h"

namespace hearsay::methods::papers {

/// The cyclic delayed architecture (Agarwal and Duchi). A worker sends the master a gradient and
/// gets back the point after that update, while the others go on with older points.
///
/// In strict order, update t is worker (t - 1) mod n's, taken at x(max(1, t - n + 1)). Otherwise
/// gradients are applied as they arrive, and a slow or dead worker holds up nobody.
class CyclicDelayed : public MasterMethod {
 public:
  static constexpr Traits traits{.keys = "algorithm.answer algorithm.update algorithm.order",
                                 .talks_to_master = true};

  static Tuning tune(const Environment& node);

  explicit CyclicDelayed(Environment& node);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Point point, Outbox<Message>& outbox);
  void on(NodeId from, Gradient gradient, Outbox<Message>& outbox);
  void regroup(Outbox<Message>& outbox);

  [[nodiscard]] MethodState state() const;
  [[nodiscard]] MethodStats stats() const;

 private:
  /// What the master knows of a worker.
  struct Worker {
    NodeId id = 0;
    std::uint64_t round = 1;  ///< Of the point that it was last given.
    std::uint64_t updates = 0;
    std::optional<Matrix> gradient;
  };

  void start_cycle();
  void receive(Worker& sender, Matrix gradient, Outbox<Message>& outbox);
  void update_with(Worker& worker, Outbox<Message>& outbox);
  [[nodiscard]] bool own_worker_leads() const;

  Point point_;
  bool has_new_point_ = true;

  std::vector<Worker> workers_;  ///< Ascending, so the master's own is first.
  std::uint64_t max_remote_updates_ = 0;
  std::map<std::uint64_t, std::uint64_t> delays_;
};

}  // namespace hearsay::methods::papers
