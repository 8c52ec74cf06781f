#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.h"
#include "runtime/formats/json_file.h"
#include "runtime/node/status_client.h"

namespace hearsay::internal::cli {
namespace {

using Groups = std::vector<std::vector<NodeId>>;

constexpr std::array peer_states{PeerState::linked, PeerState::unseen, PeerState::lost,
                                 PeerState::left, PeerState::ended};

/// Such as "linked 1, 2; lost 3".
std::string describe_peers(const NodeStatus& status) {
  std::vector<std::string> parts;
  if (status.is_isolated()) {
    parts.emplace_back("ISOLATED");
  }
  for (const PeerState state : peer_states) {
    if (const auto peers = status.peers(state); !peers.empty()) {
      parts.push_back(fmt::format("{} {}", name_of(state), fmt::join(peers, ", ")));
    }
  }
  return fmt::to_string(fmt::join(parts, "; "));
}

void print_table(const std::vector<StatusReply>& replies, const Groups& groups) {
  std::size_t width = std::string_view("address").size();
  for (const StatusReply& reply : replies) {
    width = std::max(width, to_string(reply.address).size());
  }
  const auto print_row = [width](auto... cells) {
    fmt::print("{1:>4}  {2:<{0}}  {3:<11} {4:>8} {5:>12} {6:>9} {7:>8}  {8}\n", width, cells...);
  };
  print_row("node", "address", "state", "progress", "rows seen", "loss", "seconds", "peers");
  for (NodeId id = 0; id < replies.size(); ++id) {
    const StatusReply& reply = replies[id];
    if (const auto& status = reply.status) {
      const NodeProgress& now = status->progress;
      print_row(id, to_string(reply.address), name_of(status->state.stage),
                fmt::format("{:.0f}%", 100 * now.fraction_spent), now.work.rows,
                now.loss ? fmt::format("{:.4g}", *now.loss) : "",
                fmt::format("{:.1f}", now.seconds), describe_peers(*status));
    } else {
      fmt::print("{:>4}  {:<{}}  unreachable: {}\n", id, to_string(reply.address), width,
                 printable(reply.why_none));
    }
  }
  for (const StatusReply& reply : replies) {
    if (reply.status && reply.status->state.checkpoint_error) {
      fmt::print("Node {} cannot write its checkpoints: {}\n", reply.status->node,
                 printable(*reply.status->state.checkpoint_error));
    }
  }
  if (groups.size() > 1) {
    fmt::print("The nodes are in {} groups that are not linked:\n", groups.size());
    for (const std::vector<NodeId>& group : groups) {
      fmt::print("  {}\n", name_nodes(group));
    }
  }
}

void print_status_json(const std::vector<StatusReply>& replies, const Groups& groups) {
  Json nodes = Json::array();
  for (const StatusReply& reply : replies) {
    Json node{{"node", nodes.size()}, {"address", to_string(reply.address)}};
    if (const auto& status = reply.status) {
      const NodeProgress& now = status->progress;
      node.update({{"state", name_of(status->state.stage)},
                   {"progress", now.fraction_spent},
                   {"seconds", now.seconds},
                   {"rows", status->rows},
                   {"rows_seen", now.work.rows},
                   {"loss", now.loss ? Json(*now.loss) : Json()},
                   {"isolated", status->is_isolated()}});
      const auto& error = status->state.checkpoint_error;
      node["checkpoint_error"] = error ? Json(*error) : Json();
      for (const PeerState state : peer_states) {
        node["peers"][std::string(name_of(state))] = status->peers(state);
      }
    } else {
      node.update({{"state", "unreachable"}, {"cause", reply.why_none}});
    }
    nodes.push_back(std::move(node));
  }
  const Json all{{"format", 1}, {"nodes", nodes}, {"groups", groups}};
  fmt::print("{}\n", all.dump(2, ' ', false, Json::error_handler_t::replace));
}

}  // namespace

ExitCode status_command(const JobArguments& arguments, bool as_json) {
  const std::vector<StatusReply> replies =
      query_status(load_job(arguments.file, arguments.settings));
  const Groups groups = linked_groups(replies);
  (as_json ? print_status_json : print_table)(replies, groups);
  if (groups.empty()) {
    return ExitCode::failed;
  }
  return groups.front().size() == replies.size() ? ExitCode::finished : ExitCode::nodes_lost;
}

}  // namespace hearsay::internal::cli
