#pragma once

#include <optional>
#include <variant>

#include "algorithms/rounds/inbox.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/updater.h"
#include "data/input_error.h"

namespace hearsay {

/// What the two methods of Agarwal and Duchi have in common. Every node is a worker, and node 0 is
/// also the master, which applies gradients that were taken at earlier points. The answer is the
/// mean of x(2..T+1), and only the master has it.
class MasterMethod : public RoundMethod {
 public:
  /// Each is tagged with the t of the x(t) that it is, or was taken at.
  struct Point : Share {};
  struct Gradient : Share {};
  using Message = std::variant<Point, Gradient>;

  static void check(const NodeSetup& setup, double /*shard_rows*/) {
    if (setup.algorithm.update == UpdateKind::accelerated) {
      throw InputError(setup.algorithm.name +
                       " cannot use the accelerated update: momentum "
                       "amplifies the error of a delayed gradient");
    }
  }

  [[nodiscard]] std::optional<Matrix> answer() const {
    return master_ ? std::optional(problem().to_answer(master_->answer())) : std::nullopt;
  }

 protected:
  MasterMethod(const NodeSetup& setup, Dataset& shard, const Schema& schema, const Tuning& tuning)
      : RoundMethod(setup, shard, schema, tuning) {
    if (setup.id == 0) {
      master_.emplace(setup.algorithm.update, geometry(), tuning.step);
    }
  }

  [[nodiscard]] bool is_master() const { return master_.has_value(); }
  [[nodiscard]] std::uint64_t updates() const { return master_ ? master_->updates() : 0; }

  /// On the master alone. Returns the new point.
  Point apply(const Matrix& gradient) {
    master_.value().apply(gradient);
    return {{updates() + 1, master_->point()}};
  }

 private:
  std::optional<Updater> master_;
};

}  // namespace hearsay
