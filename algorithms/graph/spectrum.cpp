#include "algorithms/graph/spectrum.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/SparseCholesky>

#include "algorithms/graph/lanczos.h"

namespace hearsay::internal {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double, Eigen::Index>>;

// A gap below this is lost in rounding.
constexpr double min_gap = 1e-14;

Sparse square_matrix(Eigen::Index size, const Entries& entries) {
  Sparse matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Sparse matrix_of(const Graph& graph, const Mixing& mixing) {
  Entries entries;
  for (NodeId node = 0; node < graph.size(); ++node) {
    entries.emplace_back(node, node, mixing.own_weight(node));
    for (std::size_t slot = 0; const NodeId neighbour : graph.neighbours(node)) {
      entries.emplace_back(node, neighbour, mixing.row(node)[slot++].weight);
    }
  }
  return square_matrix(graph.size(), entries);
}

/// Of a symmetric matrix whose largest eigenvalue is 1, with the unit eigenvector `top`.
double second_magnitude(const Sparse& matrix, const Eigen::VectorXd& top) {
  if (matrix.rows() == 1) {
    return 0;
  }
  const auto multiply = [&](const Eigen::VectorXd& vector) -> Eigen::VectorXd {
    return matrix * vector;
  };
  if (const auto magnitude = largest_other_eigenvalue(multiply, top)) {
    return *magnitude;
  }
  // The eigenvalues crowd near 1, as on a long cycle, and inverting I - P spreads them out. A graph
  // that mixes this badly has small cuts, so its factors stay sparse.
  constexpr double shift = 1e-12;
  Sparse laplacian = -matrix;
  laplacian.diagonal().array() += 1 + shift;
  const Eigen::SimplicialLDLT<Sparse> factors(laplacian);
  const auto inverse = largest_other_eigenvalue(
      [&](const Eigen::VectorXd& vector) -> Eigen::VectorXd { return factors.solve(vector); }, top);
  if (!inverse) {
    throw std::runtime_error("the search for the spectral gap did not converge");
  }
  return 1 - (1 / *inverse - shift);
}

/// Rounds away the noise at either end of the range.
double without_rounding_noise(double magnitude) {
  return magnitude < 1e-12 ? 0 : std::min(magnitude, 1 - min_gap);
}

}  // namespace

Spectrum spectrum_of(const Graph& graph, const Mixing& mixing) {
  const Sparse matrix = matrix_of(graph, mixing);
  if (mixing.is_symmetric()) {
    const double second = without_rounding_noise(
        second_magnitude(matrix, Eigen::VectorXd::Ones(graph.size()).normalized()));
    return {second, second};
  }
  // Only a matrix written out in the job can be asymmetric, so it is small.
  const Eigen::MatrixXd dense = matrix;
  Eigen::VectorXd magnitudes = dense.eigenvalues().cwiseAbs();
  std::ranges::sort(magnitudes);
  const Eigen::MatrixXd gram = dense.transpose() * dense;
  const Eigen::VectorXd squares = gram.selfadjointView<Eigen::Lower>().eigenvalues();
  const Eigen::Index second = dense.rows() - 2;
  return {without_rounding_noise(magnitudes[second]), std::sqrt(std::max(squares[second], 0.0))};
}

double return_time_of(const Graph& graph, const Mixing& mixing) {
  const auto nodes = static_cast<double>(graph.size());
  Eigen::MatrixXd matrix = 1 / nodes - Eigen::MatrixXd(matrix_of(graph, mixing)).array();
  matrix.diagonal().array() += 1;
  return nodes * matrix.inverse().diagonal().maxCoeff();
}

std::vector<double> stationary_distribution(const Graph& graph, const Mixing& mixing) {
  const Eigen::Index size = graph.size();
  Eigen::VectorXd probabilities = Eigen::VectorXd::Constant(size, 1.0 / graph.size());
  if (!mixing.is_doubly_stochastic()) {
    // p (I - P + 1 1') = 1' has the stationary distribution as its only solution.
    const Eigen::MatrixXd system =
        (Eigen::MatrixXd::Identity(size, size) - Eigen::MatrixXd(matrix_of(graph, mixing)))
            .array() +
        1;
    probabilities = system.transpose().partialPivLu().solve(Eigen::VectorXd::Ones(size));
  }
  double total = 1;
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const InEdge& in_edge : mixing.row(node)) {
      total += probabilities[node] * in_edge.weight * in_edge.delay;
    }
  }
  probabilities = probabilities.cwiseMax(min_gap) / total;
  return {probabilities.begin(), probabilities.end()};
}

double delayed_second_eigenvalue(const Graph& graph, const Mixing& mixing) {
  std::vector<double> probabilities = stationary_distribution(graph, mixing);
  Entries entries;
  // Adds a transition of the chain Q to (I + (S + S') / 2) / 2, where S = D^1/2 Q D^-1/2.
  const auto add = [&](std::size_t from, std::size_t to, double probability) {
    const double entry = probability * std::sqrt(probabilities[from] / probabilities[to]) / 4;
    entries.emplace_back(from, to, entry);
    entries.emplace_back(to, from, entry);
  };
  for (NodeId node = 0; node < graph.size(); ++node) {
    add(node, node, mixing.own_weight(node));
    for (std::size_t slot = 0; const InEdge& in_edge : mixing.row(node)) {
      std::size_t last = node;
      double probability = in_edge.weight;
      for (std::uint32_t relay = 0; relay < in_edge.delay; ++relay) {
        probabilities.push_back(probabilities[node] * in_edge.weight);
        add(std::exchange(last, probabilities.size() - 1), probabilities.size() - 1,
            std::exchange(probability, 1));
      }
      add(last, graph.neighbours(node)[slot++], probability);
    }
  }
  for (std::size_t state = 0; state < probabilities.size(); ++state) {
    entries.emplace_back(state, state, 0.5);
  }
  const Eigen::Map<const Eigen::VectorXd> stationary(probabilities.data(),
                                                     std::ssize(probabilities));
  return without_rounding_noise(second_magnitude(square_matrix(stationary.size(), entries),
                                                 stationary.cwiseSqrt().normalized()));
}

}  // namespace hearsay::internal
