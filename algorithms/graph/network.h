#pragma once

#include <mutex>
#include <vector>

#include "algorithms/graph/mixing.h"
#include "algorithms/graph/paths.h"
#include "algorithms/graph/spectrum.h"

namespace hearsay::internal {

/// A connected graph with its weights and delays. It follows from the job alone, so a node that
/// reads it learns nothing of the others' data or state. Nodes in one process share one.
class Network {
 public:
  /// Throws InputError, naming the nodes or the row, for a disconnected graph or an invalid matrix.
  explicit Network(Graph graph, const Weights& weights = {}, const Table& delays = {});

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const Mixing& mixing() const { return mixing_; }

  /// In the breadth-first tree from node 0.
  [[nodiscard]] const TreePlace& place(NodeId node) const { return tree_[node]; }
  [[nodiscard]] std::uint32_t tree_height() const { return tree_height_; }

  // These are slow to compute and few jobs need them all, so each is computed on first use.
  [[nodiscard]] const Diameter& diameter() const;
  [[nodiscard]] const Spectrum& spectrum() const;
  [[nodiscard]] const std::vector<double>& stationary() const;
  [[nodiscard]] double delayed_second_eigenvalue() const;

 private:
  template <class T>
  class Lazy {
   public:
    const T& get(auto compute) const {
      std::call_once(once_, [&] { value_ = compute(); });
      return value_;
    }

   private:
    mutable std::once_flag once_;
    mutable T value_{};
  };

  Graph graph_;
  Mixing mixing_;
  std::vector<TreePlace> tree_;
  std::uint32_t tree_height_;
  Lazy<Diameter> diameter_;
  Lazy<Spectrum> spectrum_;
  Lazy<std::vector<double>> stationary_;
  Lazy<double> delayed_second_eigenvalue_;
};

}  // namespace hearsay::internal
