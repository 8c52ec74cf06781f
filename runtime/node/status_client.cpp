#include "runtime/node/status_client.h"

#include <algorithm>
#include <span>

#include <asio/io_context.hpp>

#include "net/codec.h"
#include "net/spawn.h"
#include "net/transport.h"
#include "runtime/node/addresses.h"

namespace hearsay::internal {
namespace {

asio::awaitable<void> ask(const net::TlsContext& guard, NodeId id, StatusReply& answer) {
  try {
    const net::Bytes bytes = co_await net::request_status(guard, answer.address, id);
    answer.status = net::decode<NodeStatus>(bytes);
    answer.why_none.clear();
  } catch (const net::WireError& error) {
    answer.why_none = error.what();
  } catch (const std::system_error& error) {
    answer.why_none = error.code().message();
  }
}

void ask_together(std::span<StatusReply> answers, NodeId first, const Credentials& credentials) {
  constexpr std::chrono::seconds patience{3};
  const net::TlsContext guard({credentials.keys});
  asio::io_context io;
  for (StatusReply& answer : answers) {
    answer.why_none = "no answer in 3 s";
    net::spawn(io.get_executor(), ask(guard, first++, answer));
  }
  io.run_for(patience);
}

}  // namespace

StatusReply ask_node(const net::Address& address, NodeId id, const Credentials& credentials) {
  StatusReply answer{address};
  ask_together({&answer, 1}, id, credentials);
  return answer;
}

std::vector<StatusReply> query_status(const JobConfig& job) {
  constexpr std::size_t most_at_once = 256;
  std::vector<StatusReply> answers;
  for (net::Address& address : addresses_of(job)) {
    answers.push_back({std::move(address)});
  }
  const Credentials credentials = credentials_of(job);
  for (std::size_t first = 0; first < answers.size(); first += most_at_once) {
    ask_together(std::span(answers).subspan(first, std::min(most_at_once, answers.size() - first)),
                 static_cast<NodeId>(first), credentials);
  }
  return answers;
}

std::vector<std::vector<NodeId>> linked_groups(const std::vector<StatusReply>& answers) {
  std::vector<bool> is_placed(answers.size());
  std::vector<std::vector<NodeId>> groups;
  const auto place = [&](NodeId id, std::vector<NodeId>& group) {
    if (id < answers.size() && answers[id].status && !is_placed[id]) {
      is_placed[id] = true;
      group.push_back(id);
    }
  };
  for (NodeId first = 0; first < answers.size(); ++first) {
    std::vector<NodeId> group;
    place(first, group);
    for (std::size_t next = 0; next < group.size(); ++next) {
      for (const NodeId peer : answers[group[next]].status->peers(PeerState::linked)) {
        place(peer, group);
      }
    }
    if (!group.empty()) {
      std::ranges::sort(groups.emplace_back(std::move(group)));
    }
  }
  std::ranges::stable_sort(groups, std::greater{}, &std::vector<NodeId>::size);
  return groups;
}

}  // namespace hearsay::internal
