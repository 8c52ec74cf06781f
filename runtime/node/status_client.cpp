#include "runtime/node/status_client.h"

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include <asio/io_context.hpp>
#include <fmt/format.h>

#include "net/codec.h"
#include "net/resolver.h"
#include "net/spawn.h"
#include "net/transport.h"
#include "runtime/job/open_cluster.h"
#include "runtime/node/addresses.h"
#include "runtime/node/listening.h"

namespace hearsay::internal {
namespace {

constexpr std::chrono::seconds status_patience{3};

asio::awaitable<void> ask(const net::TlsContext& tls, StatusReply& answer) {
  try {
    const net::Bytes bytes = co_await net::request_status(tls, answer.address, answer.node);
    answer.status = net::decode<NodeStatus>(bytes);
    answer.why_none.clear();
  } catch (const net::WireError& error) {
    answer.why_none = error.what();
  } catch (const std::system_error& error) {
    answer.why_none = error.code().message();
  }
}

void ask_all(std::span<StatusReply> answers, const Credentials& credentials) {
  constexpr std::size_t most_at_once = 128;
  const net::TlsContext tls({credentials.keys});
  for (std::size_t first = 0; first < answers.size(); first += most_at_once) {
    asio::io_context io;
    for (StatusReply& answer :
         answers.subspan(first, std::min(most_at_once, answers.size() - first))) {
      answer.why_none = "no answer in 3 s";
      net::spawn(io.get_executor(), ask(tls, answer));
    }
    io.run_for(status_patience);
  }
}

/// Keeps a name that does not resolve, so that asking it gives the cause.
asio::awaitable<void> expand(net::Address name, std::set<net::Address>& addresses) {
  try {
    const auto endpoints = co_await net::resolve(name);
    addresses.erase(name);
    for (const asio::ip::tcp::endpoint& endpoint : endpoints) {
      addresses.insert({endpoint.address().to_string(), endpoint.port()});
    }
  } catch (const std::system_error&) {
    co_return;
  }
}

std::vector<StatusReply> ask_seeds(const JobConfig& job, const Credentials& credentials) {
  std::vector<net::Address> seeds = seeds_of(job);
  if (seeds.empty()) {
    seeds.push_back(member_listen_address(job, credentials));
  }
  std::set<net::Address> addresses(seeds.begin(), seeds.end());
  asio::io_context io;
  for (const net::Address& seed : seeds) {
    net::spawn(io.get_executor(), expand(seed, addresses));
  }
  io.run_for(status_patience);
  std::vector<StatusReply> answers;
  answers.reserve(addresses.size());
  for (const net::Address& address : addresses) {
    answers.push_back({net::any_peer, address});
  }
  ask_all(answers, credentials);
  return answers;
}

std::vector<StatusReply> query_open_cluster(const JobConfig& job, const Credentials& credentials) {
  std::vector<StatusReply> seeds = ask_seeds(job, credentials);
  std::map<NodeId, StatusReply> members;
  for (const StatusReply& seed : seeds) {
    if (seed.status) {
      members.try_emplace(seed.status->node,
                          StatusReply{seed.status->node, seed.address, seed.status});
    }
  }
  std::map<NodeId, net::Address> others;
  for (const auto& [id, member] : members) {
    for (const MemberStatus& known : *member.status->state.members) {
      if (!members.contains(known.node)) {
        others.try_emplace(known.node, known.address);
      }
    }
  }
  std::vector<StatusReply> answers;
  answers.reserve(others.size() + members.size());
  for (const auto& [id, address] : others) {
    answers.push_back({id, address});
  }
  ask_all(answers, credentials);
  for (StatusReply& answer : answers) {
    if (answer.status && answer.status->node != answer.node) {
      answer.why_none = fmt::format("its address now belongs to node {}", answer.status->node);
      answer.status.reset();
    }
  }
  for (auto& [id, member] : members) {
    answers.push_back(std::move(member));
  }
  std::ranges::sort(answers, {}, &StatusReply::node);
  return answers.empty() ? seeds : answers;
}

}  // namespace

StatusReply ask_node(const net::Address& address, NodeId id, const Credentials& credentials) {
  StatusReply answer{id, address};
  ask_all({&answer, 1}, credentials);
  return answer;
}

std::vector<StatusReply> query_status(const JobConfig& job) {
  if (asks_for_open_cluster(job)) {
    return query_open_cluster(job, credentials_of(job));
  }
  std::vector<StatusReply> answers;
  for (NodeId id = 0; net::Address & address : addresses_of(job)) {
    answers.push_back({id++, std::move(address)});
  }
  ask_all(answers, credentials_of(job));
  return answers;
}

std::vector<std::vector<NodeId>> linked_groups(const std::vector<StatusReply>& answers) {
  std::map<NodeId, const NodeStatus*> unplaced;
  for (const StatusReply& answer : answers) {
    if (answer.status) {
      unplaced[answer.node] = &*answer.status;
    }
  }
  std::vector<std::vector<NodeId>> groups;
  while (!unplaced.empty()) {
    std::vector<NodeId>& group = groups.emplace_back();
    for (std::vector<NodeId> found{unplaced.begin()->first}; !found.empty();) {
      const auto entry = unplaced.extract(found.back());
      found.pop_back();
      if (entry) {
        group.push_back(entry.key());
        std::ranges::copy(entry.mapped()->peers(PeerState::linked), std::back_inserter(found));
      }
    }
    std::ranges::sort(group);
  }
  std::ranges::stable_sort(groups, std::greater{}, &std::vector<NodeId>::size);
  return groups;
}

}  // namespace hearsay::internal
