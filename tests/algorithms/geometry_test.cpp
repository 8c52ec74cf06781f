#include "algorithms/geometry/geometry.h"

#include <gmock/gmock.h>

#include "data/random.h"
#include "tests/support/files.h"

namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

constexpr Eigen::Index geometry_outputs = 2;
constexpr Eigen::Index geometry_columns = 5;

Matrix random_point(Random& random, double size) {
  Matrix point(geometry_outputs, geometry_columns);
  for (float& value : point.reshaped()) {
    value = static_cast<float>(size * random.normal());
  }
  return point;
}

/// Each map is checked against its definition: it lands in the set, and no other point of the set
/// does better.
class Maps : public testing::TestWithParam<std::pair<Prox, Constraint>> {
 protected:
  [[nodiscard]] double psi(const Matrix& point) const {
    const Eigen::ArrayXXd weights = weights_of(point).cast<double>();
    const double intercept = intercept_of(point).cast<double>().square().sum() / 2;
    if (options.prox == Prox::entropy) {
      return intercept + (weights * weights.max(1e-300).log()).sum();
    }
    const double p = options.prox == Prox::p_norm ? 1.3 : 2;
    return intercept + std::pow(weights.abs().pow(p).sum(), 2 / p) / (2 * (p - 1));
  }

  [[nodiscard]] bool holds(const Matrix& point) const {
    const Matrix weights = weights_of(point).rowwise() * weights_of(scale);
    const std::array<bool, 5> by_constraint{
        true, weights.matrix().norm() < 2.0001, weights.abs().sum() < 2.0001,
        weights.abs().maxCoeff() < 2.0001,
        weights.minCoeff() >= 0 && std::abs(weights.sum() - 2) < 1e-4};
    return by_constraint.at(static_cast<std::size_t>(options.constraint));
  }

  void expect_minimum(const Matrix& found, const std::function<double(const Matrix&)>& cost) {
    ASSERT_TRUE(holds(found)) << found;
    const Geometry euclidean({.constraint = options.constraint, .radius = 2}, geometry_outputs,
                             scale);
    for (int trial = 0; trial < 200; ++trial) {
      Matrix other = found + random_point(random, trial % 2 == 0 ? 0.03 : 1);
      euclidean.project(PerColumn::Ones(geometry_columns), other);
      ASSERT_TRUE(holds(other));
      ASSERT_LT(cost(found), cost(other) + 1e-4);
    }
  }

  ModelOptions options{
      .constraint = GetParam().second, .radius = 2, .prox = GetParam().first, .p = 1.3};
  PerColumn scale = options.prox == Prox::euclidean ? PerColumn{{0.1F, 1, 3, 0.5F, 1}}
                                                    : PerColumn::Ones(geometry_columns);
  Geometry geometry{options, geometry_outputs, scale};
  Random random{1, Random::Stream::problem};
};

TEST_P(Maps, TheStartMinimisesPsi) {
  expect_minimum(geometry.start(), [&](const Matrix& point) { return psi(point); });
}

TEST_P(Maps, PrimalFromDualMinimisesTheDualPlusPsi) {
  for (const double size : {0.1, 3.0, 30.0}) {
    const Matrix dual = random_point(random, size);
    Matrix found;
    geometry.primal_from_dual(dual, 0.7, found);
    expect_minimum(found, [&](const Matrix& point) {
      return (dual.cast<double>() * point.cast<double>()).sum() + psi(point) / 0.7;
    });
  }
}

TEST_P(Maps, DescendMinimisesTheGradientPlusTheDivergence) {
  Matrix from;
  geometry.primal_from_dual(random_point(random, 0.3), 1, from);
  Matrix derivative = from;
  for (Eigen::Index at = 0; at < from.size(); ++at) {
    Matrix above = from;
    Matrix below = from;
    above(at) *= 1.001F;
    below(at) *= 0.999F;
    derivative(at) =
        from(at) == 0 ? 0 : static_cast<float>((psi(above) - psi(below)) / (above(at) - below(at)));
  }
  const Matrix gradient = random_point(random, 3);
  Matrix found = from;
  geometry.descend(gradient, 0.7, found);
  expect_minimum(found, [&](const Matrix& point) {
    return ((0.7F * gradient - derivative).cast<double>() * point.cast<double>()).sum() +
           psi(point);
  });
}

INSTANTIATE_TEST_SUITE_P(Geometry, Maps,
                         testing::Values(std::pair(Prox::euclidean, Constraint::none),
                                         std::pair(Prox::euclidean, Constraint::l2_ball),
                                         std::pair(Prox::euclidean, Constraint::l1_ball),
                                         std::pair(Prox::euclidean, Constraint::box),
                                         std::pair(Prox::euclidean, Constraint::simplex),
                                         std::pair(Prox::entropy, Constraint::simplex),
                                         std::pair(Prox::p_norm, Constraint::none),
                                         std::pair(Prox::p_norm, Constraint::l1_ball),
                                         std::pair(Prox::p_norm, Constraint::simplex)));

TEST(Geometry, AHugeDualStaysFiniteUnderEntropyAndCanBeUndone) {
  const Geometry geometry({.constraint = Constraint::simplex, .prox = Prox::entropy}, 1,
                          PerColumn::Ones(3));
  Matrix point;
  geometry.primal_from_dual(Matrix{{-1e20F, 1e20F, 0}}, 1, point);
  EXPECT_EQ(point(0), 1);
  geometry.descend(Matrix{{100, -100, 0}}, 1, point);
  EXPECT_EQ(point(1), 1);
}

TEST(Geometry, TheDefaultPFollowsThePaper) {
  EXPECT_NEAR(p_norm_exponent({}, std::exp(5.0)), 5.0 / 4, 1e-12);
  EXPECT_EQ(p_norm_exponent({}, 3), 2);
}

TEST(Geometry, InvalidCombinationsAreRefusedWithTheReason) {
  const auto refusal_of = [](const ModelOptions& options) {
    return refusal([&] { check_geometry(options); });
  };
  EXPECT_THAT(refusal_of({.prox = Prox::entropy}), HasSubstr("not negative"));
  EXPECT_THAT(refusal_of({.constraint = Constraint::box, .radius = 1, .prox = Prox::p_norm}),
              HasSubstr("stands in for the l1 norm"));
  EXPECT_THAT(refusal_of({.constraint = Constraint::l2_ball}), HasSubstr("needs model.radius"));
  EXPECT_THAT(refusal_of({.radius = 1}), HasSubstr("needs a model.constraint"));
  EXPECT_THAT(refusal_of({.p = 1.5}), HasSubstr("p-norm"));
}

}  // namespace
}  // namespace hearsay::internal::test
