// Runs a custom algorithm over TCP, and then in the simulator with a third of its frames dropped.

#include <iostream>

#include <hearsay/hearsay.h>

#include "gossip_sgd.h"

int main() try {
  hearsay::Job job{.settings = {{"data.source", "gaussian-classes"}, {"stop.epochs", "100"}},
                   .algorithm = hearsay::make_algorithm<GossipSgd>("gossip-sgd", 5.0)};
  const hearsay::Summary over_tcp = hearsay::train(job);

  job.settings.push_back({"fault", "[{kind = 'drop', probability = 0.33}]"});
  const hearsay::Summary under_faults = hearsay::simulate(job);

  std::cout << over_tcp.report << under_faults.report;
  return over_tcp.model && under_faults.model ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
