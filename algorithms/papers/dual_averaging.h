#pragma once

#include "algorithms/papers/exchange_method.h"

namespace hearsay::methods::papers {

/// Distributed dual averaging (Duchi, Agarwal and Wainwright), with the delays b and the bias
/// correction c of Tsianos and Rabbat.
///
///     z_i(t+1) = sum_j P_ij z_j(t - b_ij) + c_i g_i(x_i(t)),    x_i(t+1) = Pi(z_i(t+1), alpha(t))
///
/// The answer is the mean of x_i(1..T).
class DualAveraging final : public ExchangeMethod {
 public:
  static constexpr Traits traits{
      "algorithm.answer algorithm.network_error algorithm.links algorithm.failure_probability "
      "algorithm.clock_hz algorithm.reweight "
      "network.weights network.delays"};

  static void check(const Setup& setup);
  static Tuning tune(const Environment& node);

  explicit DualAveraging(Environment& node);

  [[nodiscard]] MethodStats stats() const {
    MethodStats stats = ExchangeMethod::stats();
    stats.dual = reported(dual_);
    return stats;
  }

  void serialize(auto& archive) {
    ExchangeMethod::serialize(archive);
    archive(dual_);
  }

 private:
  [[nodiscard]] const Matrix& shared_value(const Matrix& /*point*/) const override { return dual_; }
  void update(const Matrix& mixed, const Matrix& gradient, double step, Matrix& point) override;

  float correction_;
  Matrix dual_;
};

}  // namespace hearsay::methods::papers
