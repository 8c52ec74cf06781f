#pragma once

#include <optional>
#include <variant>

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// What the two methods of Agarwal and Duchi have in common. Every node is a worker, and node 0 is
/// also the master, which applies gradients that were taken at earlier points. The answer is the
/// mean of x(2..T+1), and only the master has it. Workers that have lost their master answer with
/// the last point that it gave them.
class MasterMethod : public RoundMethod {
 public:
  /// Each is tagged with the t of the x(t) that it is, or was taken at.
  struct Point : RoundMessage {};
  struct Gradient : RoundMessage {};
  using Message = std::variant<Point, Gradient>;

  static void check(const Setup& setup) {
    if (setup.algorithm.update == UpdateKind::accelerated) {
      throw InputError(setup.algorithm.name +
                       " cannot use the accelerated update: momentum "
                       "amplifies the error of a delayed gradient");
    }
  }

  [[nodiscard]] Hints hints() const {
    Hints hints = RoundMethod::hints();
    hints.needs_master = true;
    return hints;
  }

  [[nodiscard]] std::optional<Matrix> answer() const {
    if (is_master()) {
      return updater_.answer();
    }
    return group().root == 0 ? std::nullopt : std::optional(last_point_);
  }

  void serialize(auto& archive) { archive(updater_); }

 protected:
  MasterMethod(Environment& node, const Tuning& tuning)
      : RoundMethod(node, tuning),
        updater_(node.setup().algorithm.update, node, tuning.step),
        last_point_(updater_.point()) {}

  [[nodiscard]] bool is_master() const { return setup().id == 0; }

  // On a worker, these keep the values that they had when its group was formed.
  [[nodiscard]] std::uint64_t updates() const { return updater_.updates(); }
  [[nodiscard]] Point latest_point() const { return {{updates() + 1, updater_.point()}}; }

  /// Only for the master. Returns the new point.
  Point apply(const Matrix& gradient) {
    updater_.apply(gradient);
    return latest_point();
  }

  void work_at(Matrix point, Matrix& gradient) {
    last_point_ = std::move(point);
    take_gradient(last_point_, gradient);
  }

 private:
  Updater updater_;
  Matrix last_point_;
};

}  // namespace hearsay::methods::papers
