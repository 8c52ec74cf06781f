#pragma once

#include <mutex>
#include <vector>

#include "algorithms/graph/mixing.h"
#include "algorithms/graph/paths.h"
#include "algorithms/graph/spectrum.h"

namespace hearsay::internal {

using methods::Group;

/// A connected graph with its weights and delays. It follows from the job alone, so a node that
/// reads it learns nothing of the others' data or state. Nodes in one process share one.
class Network final : public methods::Network {
 public:
  /// Throws InputError, naming the nodes or the row, for a disconnected graph or an invalid matrix.
  explicit Network(Graph graph, const Weights& weights = {}, const Table& delays = {});

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const Mixing& mixing() const { return mixing_; }

  /// The group of all the nodes, as `node` sees it.
  [[nodiscard]] Group whole_group(NodeId node) const;

  /// In the breadth-first tree from node 0.
  [[nodiscard]] const TreePlace& place(NodeId node) const { return tree_[node]; }
  [[nodiscard]] std::uint32_t tree_height() const override { return tree_height_; }

  [[nodiscard]] NodeId nodes() const override { return graph_.size(); }
  [[nodiscard]] const std::vector<NodeId>& neighbours(NodeId node) const override;
  [[nodiscard]] std::size_t largest_degree() const override { return graph_.largest_degree(); }
  [[nodiscard]] std::size_t edge_count() const override { return graph_.edges().size(); }
  [[nodiscard]] std::pair<NodeId, NodeId> edge(std::size_t index) const override;
  [[nodiscard]] bool is_symmetric() const override { return mixing_.is_symmetric(); }
  [[nodiscard]] bool is_doubly_stochastic() const override {
    return mixing_.is_doubly_stochastic();
  }
  [[nodiscard]] std::uint64_t total_delay() const override { return mixing_.total_delay(); }

  // These are slow to compute and few jobs need them all, so each is computed on first use.
  [[nodiscard]] const Diameter& diameter() const;
  [[nodiscard]] const Spectrum& spectrum() const;
  [[nodiscard]] const std::vector<double>& stationary() const override;
  [[nodiscard]] double delayed_second_eigenvalue() const override;
  [[nodiscard]] double return_time() const override;
  [[nodiscard]] std::uint32_t diameter_bound() const override { return diameter().most; }
  [[nodiscard]] double second_eigenvalue() const override { return spectrum().second_eigenvalue; }
  [[nodiscard]] double second_singular_value() const override {
    return spectrum().second_singular_value;
  }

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
  Lazy<double> return_time_;
  Lazy<double> delayed_second_eigenvalue_;
};

}  // namespace hearsay::internal
