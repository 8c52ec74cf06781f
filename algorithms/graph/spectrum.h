#pragma once

#include <vector>

#include "algorithms/graph/mixing.h"

// The spectral properties of a mixing matrix P, on which the convergence bounds depend.
namespace hearsay::internal {

struct Spectrum {
  double second_eigenvalue = 0;      ///< The second largest magnitude.
  double second_singular_value = 0;  ///< The same if P is symmetric.

  [[nodiscard]] double gap() const { return 1 - second_eigenvalue; }
};

/// Time and memory grow with the number of edges if P is symmetric, as it is under every weight
/// rule.
Spectrum spectrum_of(const Graph& graph, const Mixing& mixing);

/// See methods::Network::return_time(). Its time grows as the cube of the nodes.
double return_time_of(const Graph& graph, const Mixing& mixing);

/// Each node's share of the stationary distribution of the chain in which a link with delay b is b
/// relay nodes. The relays hold the rest, so the shares sum to 1 only if there are no delays.
std::vector<double> stationary_distribution(const Graph& graph, const Mixing& mixing);

/// The second eigenvalue of that chain's lazy additive reversibilisation, which bounds how fast it
/// mixes (Tsianos and Rabbat, equation 29).
double delayed_second_eigenvalue(const Graph& graph, const Mixing& mixing);

}  // namespace hearsay::internal
