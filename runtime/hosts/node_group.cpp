#include "runtime/hosts/node_group.h"

#include <algorithm>
#include <deque>
#include <future>

#include <asio/post.hpp>
#include <fmt/format.h>

#include "net/codec.h"
#include "runtime/hosts/addresses.h"
#include "runtime/hosts/listening.h"
#include "runtime/hosts/metrics_server.h"
#include "runtime/hosts/resident.h"
#include "runtime/launch/machine.h"

namespace hearsay {

class NodeGroup::House {
 public:
  House(const Job& job, Options options)
      : options_(std::move(options)),
        listeners_(listen_for(io_, job, options_.nodes, options_.credentials)),
        board_(options_.nodes),
        switchboard_(io_.get_executor(), switchboard_options(job)),
        home_{job,
              data_,
              switchboard_,
              board_,
              options_.out,
              options_.resumes,
              shares_cores(),
              options_.on_report} {
    for (asio::ip::tcp::acceptor& listener : listeners_) {
      const auto port = listener.local_endpoint();
      options_.log({Level::info,
                    fmt::format("{} listening on {}", name_of(options_.nodes),
                                to_string(net::Address{port.address().to_string(), port.port()}))});
      switchboard_.listen(std::move(listener));
    }
    if (!options_.credentials.key) {
      options_.log.warn(
          "network.insecure is set: anyone who can reach a node can read and change its model");
    }
    if (options_.metrics) {
      metrics_.emplace(*options_.metrics, board_);
      options_.log({Level::info,
                    fmt::format("metrics on http://{}/metrics", to_string(metrics_->address()))});
    }
    load(job);
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      residents_.emplace_back(home_, id);
    }
  }

  [[nodiscard]] const JobData& data() const { return data_; }

  std::vector<NodeOutcome> run(const std::stop_token& interrupt, const std::stop_token& leave) {
    keep_freed_memory();
    std::ranges::for_each(residents_, &Resident::start);
    const auto tell_all = [this](void (Resident::*order)()) {
      asio::post(io_, [this, order] { std::ranges::for_each(residents_, order); });
    };
    const std::stop_callback on_interrupt(interrupt, [&] { tell_all(&Resident::interrupt); });
    const std::stop_callback on_leave(leave, [&] { tell_all(&Resident::leave); });
    while (!std::ranges::all_of(residents_, &Resident::has_ended)) {
      io_.run_one();
    }
    std::vector<NodeOutcome> outcomes;
    for (Resident& resident : residents_) {
      outcomes.push_back(resident.take_outcome());
    }
    return outcomes;
  }

 private:
  net::Switchboard::Options switchboard_options(const Job& job) {
    net::Switchboard::Options links{
        .addresses = addresses_of(job),
        .facts = facts_of_run(job),
        .security = {options_.credentials.key},
        .answer_inquiry = [this](NodeId id) { return net::encode(board_.of(id)); },
        .on_remark =
            [this](Level level, const std::string& text) {
              options_.log({level, fmt::format("{} {}", name_of(options_.nodes), text)});
            }};
    for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
      links.hosted.insert(id);
    }
    return links;
  }

  /// Nodes with one host name are taken to be on one machine.
  [[nodiscard]] bool shares_cores() const {
    const std::vector<net::Address>& all = switchboard_.options().addresses;
    const auto here = std::ranges::count(all, all[options_.nodes.first].host, &net::Address::host);
    return std::max(static_cast<NodeId>(here), options_.nodes.size()) > usable_cores();
  }

  /// Meanwhile `hearsay status` is answered.
  void load(const Job& job) {
    auto loading =
        std::async(std::launch::async, [&] { return load_job_data(job, options_.nodes); });
    while (loading.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      io_.run_for(std::chrono::milliseconds(5));
    }
    data_ = loading.get();
    if (data_.shared_file) {
      switchboard_.add_fact(*data_.shared_file);
    }
  }

  Options options_;
  asio::io_context io_;
  std::vector<asio::ip::tcp::acceptor> listeners_;
  StatusBoard board_;
  net::Switchboard switchboard_;
  std::optional<MetricsServer> metrics_;
  JobData data_;
  Resident::Home home_;
  std::deque<Resident> residents_;
};

NodeGroup::NodeGroup(const Job& job, Options options)
    : house_(std::make_unique<House>(job, std::move(options))) {}

NodeGroup::~NodeGroup() = default;

const JobData& NodeGroup::data() const { return house_->data(); }

std::vector<NodeOutcome> NodeGroup::run(const std::stop_token& interrupt,
                                        const std::stop_token& leave) {
  return house_->run(interrupt, leave);
}

}  // namespace hearsay
