// Prints the rows per second of a 784 x 10 logistic gradient in plain Eigen, at its best batch
// size. It is a separate program so that it can be built with -march=native.

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <numeric>
#include <random>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "rate.h"

namespace {

using Matrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Eigen's products are several times faster in one layout than in another, so both are tried.
template <class Weights>
double gradient_rate(const Matrix& all, std::span<const int> order, std::size_t batch) {
  const Weights weights = Weights::Zero(10, all.cols());
  Weights gradient = weights;
  Matrix chosen(batch, all.cols());
  Matrix scores;
  const double rate = hearsay::rows_per_second(order.size() / batch * batch, [&] {
    for (std::size_t first = 0; first + batch <= order.size(); first += batch) {
      for (Eigen::Index at = 0; const int row : order.subspan(first, batch)) {
        chosen.row(at++) = all.row(row);
      }
      scores.noalias() = weights * chosen.transpose();
      scores = (scores.rowwise() - scores.colwise().maxCoeff().eval()).array().exp();
      scores.array().rowwise() /= scores.colwise().sum().array().eval();
      scores.row(0).array() -= 1;
      gradient.noalias() += scores * chosen;
    }
  });
  return gradient.allFinite() ? rate : 0;
}

}  // namespace

int main() try {
  const Matrix all = Matrix::Random(30000, 784);
  std::vector<int> order(30000);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  double best = 0;
  for (const std::size_t batch : {64U, 128U, 256U}) {
    best = std::max({best, gradient_rate<Matrix>(all, order, batch),
                     gradient_rate<Eigen::MatrixXf>(all, order, batch)});
  }
  std::cout << best << '\n';
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return EXIT_FAILURE;
}
