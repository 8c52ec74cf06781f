// Six sensors each know only their own distance from a source, and together find where it is.
// Each reading puts the source within a disc, and the distance to a disc is convex (Blatt and
// Hero).

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>

#include <hearsay/hearsay.h>

int main() try {
  constexpr hearsay::NodeId sensors = 6;
  const Eigen::Vector2d source(30, -40);

  hearsay::Objective objective{.dimension = 2, .distance = 100};
  objective.evaluate = [&](hearsay::NodeId node, const hearsay::Point& x,
                           hearsay::Gradient subgradient) {
    const double angle = 2 * std::numbers::pi * node / sensors;
    const Eigen::Vector2d sensor(100 * std::cos(angle), 100 * std::sin(angle));
    const double outside = std::max(0.0, (x - sensor).norm() - (source - sensor).norm());
    subgradient = outside * (x - sensor).normalized();
    return outside * outside / 2;
  };

  const hearsay::Summary summary = hearsay::train({
      .settings = {{"network.nodes", std::to_string(sensors)}, {"network.topology", "cycle"}},
      .objective = objective,
  });
  if (!summary.model) {
    std::cerr << summary.report << '\n';
    return 1;
  }
  std::cout << summary.report << "The source is at " << summary.model->weights().array().round()
            << '\n';
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
