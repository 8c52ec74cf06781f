#pragma once

#include "hearsay/detail/handlers_of.h"

namespace hearsay::detail {

/// Makes a method of a class that takes a Context and has step(). Any other member that such a
/// class has is its own affair, whatever its name.
template <class Stepping>
class StepAdapter {
 public:
  using Message = typename Stepping::Message;

  template <class... Arguments>
  explicit StepAdapter(Context& node, const Arguments&... arguments) : inner(node, arguments...) {}

  void take_turn(Outbox<Message>& outbox) { inner.step(outbox); }

  template <class Kind>
  auto on(NodeId from, Kind fields, Outbox<Message>& outbox)
      -> decltype(std::declval<Stepping&>().on(from, std::move(fields), outbox)) {
    return inner.on(from, std::move(fields), outbox);
  }

  void on_peer([[maybe_unused]] NodeId peer, [[maybe_unused]] PeerNews news,
               [[maybe_unused]] Outbox<Message>& outbox) {
    if constexpr (requires { inner.on_peer(peer, news); }) {
      inner.on_peer(peer, news);
    } else if constexpr (requires { inner.on_peer(peer, news, outbox); }) {
      inner.on_peer(peer, news, outbox);
    } else {
      static_assert(
          !requires { &Stepping::on_peer; },
          "an algorithm's on_peer must be `void on_peer(NodeId, PeerNews)`");
    }
  }

  void serialize([[maybe_unused]] auto& archive) {
    if constexpr (requires { inner.serialize(archive); }) {
      inner.serialize(archive);
    } else {
      static_assert(
          !requires { &Stepping::serialize; } || requires { inner.serialize(); },
          "an algorithm's serialize must be `void serialize(auto& archive)`");
    }
  }

  [[nodiscard]] Eigen::VectorXd answer() const { return inner.answer(); }

  Stepping inner;
};

template <class Stepping>
class SteppingHandlers final : public HandlersOf<StepAdapter<Stepping>> {
 public:
  using HandlersOf<StepAdapter<Stepping>>::HandlersOf;

  [[nodiscard]] const void* instance(const std::type_info& type) const override {
    return type == typeid(Stepping) ? &this->method_.inner : nullptr;
  }
};

}  // namespace hearsay::detail
