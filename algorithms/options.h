#pragma once

#include <memory>

#include "hearsay/methods/options.h"

namespace hearsay {
struct Algorithm;
}

namespace hearsay::internal {

using methods::AveragingKind;
using methods::DgdForm;
using methods::full_batch;
using methods::held;
using methods::LinkChoice;
using methods::NamedCount;
using methods::NamedStep;
using methods::Order;
using methods::Schedule;
using methods::StopOptions;
using methods::UpdateKind;

struct AlgorithmOptions : methods::Options {
  double memory_rows = 0;

  // Not job keys. Each overrides the method that `name` would choose.
  bool is_serving = false;
  std::shared_ptr<const hearsay::Algorithm> custom;
};

}  // namespace hearsay::internal
