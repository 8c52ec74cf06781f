#pragma once

#include "algorithms/papers/exchange_method.h"

namespace hearsay::methods::papers {

/// Distributed projected gradient descent, the baseline of Duchi, Agarwal and Wainwright.
///
///     x_i(t+1) = project(sum_j P_ij x_j(t - b_ij) - alpha(t) g_i(x_i(t)))
///
/// The answer is the mean of x_i(1..T). When 1 / rho batches arrive during each exchange, the naive
/// form learns from one of them and the mini-batched form from all (Nokleby and Bajwa).
class Dgd final : public ExchangeMethod {
 public:
  static constexpr Traits traits{
      "algorithm.answer algorithm.form algorithm.comm_ratio network.weights network.delays"};

  static void check(const Setup& setup);
  static Tuning tune(const Environment& node);

  explicit Dgd(Environment& node);

  [[nodiscard]] Hints hints() const;

 private:
  [[nodiscard]] const Matrix& shared_value(const Matrix& point) const override { return point; }
  void update(const Matrix& mixed, const Matrix& gradient, double step, Matrix& point) override;
};

}  // namespace hearsay::methods::papers
