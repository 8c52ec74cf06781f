#include "algorithms/graph/lanczos.h"

#include <cmath>
#include <utility>

#include <Eigen/Eigenvalues>

#include "data/random.h"

namespace hearsay::internal {
namespace {

/// The largest eigenvalue magnitude of the symmetric tridiagonal matrix with these entries.
double largest_magnitude(const Eigen::VectorXd& diagonal, const Eigen::VectorXd& off_diagonal) {
  // Eigen's tolerance here is for entries near 1.
  const double unit = diagonal.cwiseAbs().maxCoeff() + off_diagonal.norm() + 1e-300;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal / unit, off_diagonal / unit, Eigen::EigenvaluesOnly);
  return unit * solver.eigenvalues().cwiseAbs().maxCoeff();
}

}  // namespace

// Plain Lanczos, which keeps three vectors. They lose their orthogonality, but that only repeats
// eigenvalues. Spectra's restarted solver throws on a star, whose Krylov space is exhausted
// at once; here an exhausted space just means that the result is exact.
std::optional<double> largest_other_eigenvalue(const LinearMap& map, const Eigen::VectorXd& known) {
  constexpr Eigen::Index max_steps = 2048;
  Random random(0, Random::Stream::graph);
  Eigen::VectorXd current =
      Eigen::VectorXd::NullaryExpr(known.size(), [&] { return random.normal(); });
  current = (current - known.dot(current) * known).normalized();
  Eigen::VectorXd previous = Eigen::VectorXd::Zero(known.size());
  Eigen::VectorXd diagonal(max_steps);
  Eigen::VectorXd off_diagonal = Eigen::VectorXd::Zero(max_steps + 1);

  double estimate = -1;
  for (Eigen::Index steps = 1, next_check = 16; steps <= max_steps; ++steps) {
    Eigen::VectorXd next = map(current) - off_diagonal[steps - 1] * previous;
    diagonal[steps - 1] = next.dot(current);
    next -= diagonal[steps - 1] * current;
    next -= known.dot(next) * known;
    off_diagonal[steps] = next.norm();

    const bool exhausted = off_diagonal[steps] < 1e-10;
    if (exhausted || steps == next_check) {
      const double earlier = std::exchange(
          estimate, largest_magnitude(diagonal.head(steps), off_diagonal.segment(1, steps - 1)));
      if (exhausted || std::abs(estimate - earlier) < 1e-6 * std::abs(1 - estimate)) {
        return estimate;
      }
      next_check *= 2;
    }
    previous = std::exchange(current, next / off_diagonal[steps]);
  }
  return std::nullopt;
}

}  // namespace hearsay::internal
