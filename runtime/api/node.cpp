#include "hearsay/node.h"

#include "runtime/api/service.h"
#include "runtime/api/service_job.h"

namespace hearsay {

class Node::Service : public internal::Service {
 public:
  using internal::Service::Service;
};

Node::Node(NodeOptions options) {
  internal::JobConfig job = internal::service_job(options);
  const bool draws_id = job.network.is_open && options.id == 0;
  const auto id = draws_id ? std::nullopt : std::optional(options.id);
  service_ = std::make_unique<Service>(std::move(job), id, std::move(options));
  service_->start();
}

Node::~Node() { stop(); }

Prediction Node::predict(Row row) const { return service_->predict(row); }

Model Node::model() const { return service_->model(); }

bool Node::observe(Row row, double label, WhenFull when_full) {
  return service_->port().observe(row, label, when_full);
}

void Node::flush() { service_->port().flush(); }

Statistics Node::statistics() const { return service_->statistics(); }

NodeId Node::id() const { return service_->id(); }

std::string Node::address() const { return service_->address(); }

bool Node::is_running() const { return service_->is_running(); }

NodeSummary Node::stop() { return service_->stop(); }

}  // namespace hearsay
