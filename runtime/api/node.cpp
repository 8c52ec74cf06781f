#include "hearsay/node.h"

#include "runtime/api/service.h"
#include "runtime/api/service_job.h"
#include "runtime/system/fork_guard.h"

namespace hearsay {

class Node::Service : public internal::Service {
 public:
  using internal::Service::Service;

  [[nodiscard]] bool is_in_child() const { return fork_guard_.is_in_child(); }

  /// For calls that take a lock or wait, which a forked child could do for ever.
  Service& in_parent() {
    if (is_in_child()) {
      throw InputError(
          "this Node was made before fork(), and its threads stayed in the parent; make another in "
          "the child");
    }
    return *this;
  }

 private:
  internal::ForkGuard fork_guard_;
};

Node::Node(NodeOptions options) {
  internal::JobConfig job = internal::service_job(options);
  const bool draws_id = job.network.is_open && options.id == 0;
  const auto id = draws_id ? std::nullopt : std::optional(options.id);
  service_ = std::make_unique<Service>(std::move(job), id, std::move(options));
  service_->start();
}

Node::~Node() {
  if (service_->is_in_child()) {
    // Destroying it would wait for threads that the child does not have.
    [[maybe_unused]] const Service* const abandoned = service_.release();
    return;
  }
  stop();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is a released one.
Prediction Node::predict(Row row) const { return service_->predict(row); }

Model Node::model() const { return service_->model(); }

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is a released one.
bool Node::observe(Row row, double label, WhenFull when_full) {
  return observe_weighted(row, label, 1, when_full);
}

bool Node::observe_weighted(const Row& row, double label, double weight, WhenFull when_full) {
  return service_->in_parent().port().observe(row, label, when_full, weight);
}

void Node::flush() { service_->in_parent().port().flush(); }

void Node::checkpoint() { service_->in_parent().checkpoint(); }

Statistics Node::statistics() const { return service_->in_parent().statistics(); }

NodeId Node::id() const { return service_->id(); }

std::string Node::address() const { return service_->address(); }

bool Node::is_running() const { return !service_->is_in_child() && service_->is_running(); }

NodeSummary Node::stop() {
  if (service_->is_in_child()) {
    return {id(), Status::failed,
            "this Node was made before fork(), and only the parent can stop it"};
  }
  return service_->stop();
}

}  // namespace hearsay
