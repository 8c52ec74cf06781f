#include "runtime/report/network_json.h"

#include <algorithm>
#include <map>
#include <utility>

namespace hearsay::internal {
namespace {

constexpr std::size_t max_nodes_drawn = 256;
constexpr std::size_t max_groups_drawn = 50;
constexpr std::size_t max_links_drawn = 1500;

using Ends = std::pair<NodeId, NodeId>;

std::string_view state_of(NodeId id, const RunResult& summary) {
  const NodeResult& node = summary.nodes[id];
  if (!node.why_lost.empty()) {
    return "lost";
  }
  if (std::ranges::binary_search(summary.cut_off_nodes, id)) {
    return "cut off";
  }
  return !node.crashes.empty() && node.status == summary.status ? "crashed, restarted"
                                                                : name_of(node.status);
}

std::string note_on(const NodeResult& node) {
  if (!node.why_lost.empty()) {
    return fmt::format("at {:.2f} s: {}", node.progress.seconds, node.why_lost);
  }
  if (!node.crashes.empty() && node.cause.empty()) {
    return fmt::format("crashed at {:.2f} s{}, and then {}", node.crashes.front(),
                       node.crashes.size() > 1
                           ? fmt::format(" and {} more", counted(node.crashes.size() - 1, "time"))
                           : "",
                       name_of(node.status));
  }
  return node.cause.empty() && node.test ? "test " + describe(*node.test) : node.cause;
}

/// Describes the nodes from `first` up to `end`. The group's state is that of its first node whose
/// state differs from the job's status, if there is one.
Json group_json(NodeId first, NodeId end, const RunResult& summary) {
  std::uint64_t rows = 0;
  std::uint64_t bytes = 0;
  std::vector<NodeId> unusual;
  for (NodeId id = first; id < end; ++id) {
    rows += summary.nodes[id].progress.work.rows;
    bytes += summary.nodes[id].progress.sent.bytes;
    if (state_of(id, summary) != name_of(summary.status)) {
      unusual.push_back(id);
    }
  }
  const std::string note = end - first == 1  ? note_on(summary.nodes[first])
                           : unusual.empty() ? ""
                                             : name_nodes(unusual);
  return {{"first", first},
          {"nodes", end - first},
          {"state", state_of(unusual.empty() ? first : unusual.front(), summary)},
          {"rows", rows},
          {"bytes_sent", bytes},
          {"note", note}};
}

/// Both ends of a link count its bytes. Take the larger count, because a node that was lost or
/// restarted has missed some.
std::map<Ends, std::uint64_t> bytes_by_link(const RunResult& summary, const Graph& graph) {
  std::map<Ends, std::uint64_t> bytes;
  for (const Edge edge : graph.edges()) {
    bytes[{edge.from, edge.to}] = 0;
  }
  for (NodeId id = 0; id < summary.nodes.size(); ++id) {
    for (const LinkTraffic& link : summary.nodes[id].links) {
      if (link.peer < summary.nodes.size()) {
        std::uint64_t& known = bytes[std::minmax(id, link.peer)];
        known = std::max(known, link.bytes);
      }
    }
  }
  return bytes;
}

}  // namespace

Json network_json(const RunResult& summary, const Graph& graph) {
  const auto nodes = static_cast<NodeId>(summary.nodes.size());
  const auto size =
      static_cast<NodeId>(nodes <= max_nodes_drawn ? 1 : 1 + (nodes - 1) / max_groups_drawn);
  Json groups = Json::array();
  for (NodeId first = 0; first < nodes; first += size) {
    groups.push_back(group_json(first, std::min(first + size, nodes), summary));
  }

  std::map<Ends, std::uint64_t> between_groups;
  for (const auto& [ends, bytes] : bytes_by_link(summary, graph)) {
    if (ends.first / size != ends.second / size) {
      between_groups[{ends.first / size, ends.second / size}] += bytes;
    }
  }
  std::vector<std::array<std::uint64_t, 3>> links;
  links.reserve(between_groups.size());
  for (const auto& [ends, bytes] : between_groups) {
    links.push_back({ends.first, ends.second, bytes});
  }
  std::ranges::stable_sort(links, std::greater{}, [](const auto& link) { return link[2]; });
  links.resize(std::min(links.size(), max_links_drawn));
  return {{"groups", groups},
          {"links", links},
          {"links_left_out", between_groups.size() - links.size()}};
}

}  // namespace hearsay::internal
