#pragma once

#include <exception>
#include <functional>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"

namespace hearsay::internal {

/// Writes checkpoints. It has a thread of its own, so a slow disk holds up nothing else.
class WriterActor : public WriterHandle::base {
 public:
  using Write = std::function<void(const Checkpoint&)>;

  WriterActor(caf::actor_config& config, Write write)
      : WriterHandle::base(config), write_(std::move(write)) {}

 protected:
  behavior_type make_behavior() override {
    return {[this](const Store& store) {
      try {
        write_(*store.checkpoint);
      } catch (const std::exception& error) {
        return Stored{error.what()};
      }
      return Stored{};
    }};
  }

 private:
  Write write_;
};

}  // namespace hearsay::internal
