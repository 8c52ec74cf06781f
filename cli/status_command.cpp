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
  if (status.state.is_joining) {
    parts.emplace_back("NOT JOINED");
  }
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

std::string id_of(const StatusReply& reply) {
  return reply.node == net::any_peer ? "?" : std::to_string(reply.node);
}

void print_table(const std::vector<StatusReply>& replies, const Groups& groups) {
  std::size_t id_width = std::string_view("node").size();
  std::size_t width = std::string_view("address").size();
  for (const StatusReply& reply : replies) {
    id_width = std::max(id_width, id_of(reply).size());
    width = std::max(width, to_string(reply.address).size());
  }
  const auto print_row = [=](auto... cells) {
    fmt::print("{2:>{0}}  {3:<{1}}  {4:<11} {5:>8} {6:>12} {7:>9} {8:>8}  {9}\n", id_width, width,
               cells...);
  };
  print_row("node", "address", "state", "progress", "rows seen", "loss", "seconds", "peers");
  for (const StatusReply& reply : replies) {
    const std::string id = id_of(reply);
    if (const auto& status = reply.status) {
      const NodeProgress& now = status->progress;
      print_row(id, to_string(reply.address), name_of(status->state.stage),
                fmt::format("{:.0f}%", 100 * now.fraction_spent), now.work.rows,
                now.loss ? fmt::format("{:.4g}", *now.loss) : "",
                fmt::format("{:.1f}", now.seconds), describe_peers(*status));
    } else {
      fmt::print("{:>{}}  {:<{}}  unreachable: {}\n", id, id_width, to_string(reply.address), width,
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
    Json node{{"node", reply.node == net::any_peer ? Json() : Json(reply.node)},
              {"address", to_string(reply.address)}};
    if (const auto& status = reply.status) {
      const NodeProgress& now = status->progress;
      node.update({{"state", name_of(status->state.stage)},
                   {"progress", now.fraction_spent},
                   {"seconds", now.seconds},
                   {"rows", status->rows},
                   {"rows_seen", now.work.rows},
                   {"loss", now.loss ? Json(*now.loss) : Json()},
                   {"isolated", status->is_isolated()},
                   {"joining", status->state.is_joining}});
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
  const auto is_joining = [](const StatusReply& reply) {
    return reply.status && reply.status->state.is_joining;
  };
  return groups.front().size() == replies.size() && std::ranges::none_of(replies, is_joining)
             ? ExitCode::finished
             : ExitCode::nodes_lost;
}

}  // namespace hearsay::internal::cli
