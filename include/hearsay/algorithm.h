#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <variant>

#include "hearsay/detail/step_adapter.h"

namespace hearsay {

namespace detail {

/// What is known of an algorithm before it has an instance.
struct Description {
  methods::Traits traits{};
  std::vector<methods::Key> keys{};
  void (*check)(const methods::Setup&) = nullptr;
  std::vector<std::string> message_names{};
  bool takes_environment = false;
};

template <class Method>
Description describe_method() {
  Description description{
      .message_names = names_of_kinds(static_cast<typename Method::Message*>(nullptr)),
      .takes_environment = !is_instance<Method, StepAdapter>};
  if constexpr (Members<Method>::has_traits) {
    description.traits = Method::traits;
  }
  if constexpr (Members<Method>::has_keys) {
    description.keys = Method::keys();
  }
  if constexpr (Members<Method>::has_check) {
    description.check = [](const methods::Setup& setup) { Method::check(setup); };
  }
  return description;
}

}  // namespace detail

/// An algorithm, to be set as Job::algorithm. Create one with make_algorithm().
struct Algorithm {
  std::string name;  ///< Must be the same on every node of a job.
  std::function<std::unique_ptr<detail::Handlers>(methods::Environment&)> make;
  detail::Description description{};
};

/// Creates an algorithm from `Method`, a class whose handlers do no I/O. Each node constructs its
/// own instance from `arguments`. docs/own-algorithms.md explains the members, which are these:
///
///     using Message = std::variant<A, B>;          // Each type has serialize(auto& archive).
///     Method(Environment&, arguments...);          // The environment outlives the instance.
///     void take_turn(Outbox<Message>&);            // Called again and again while it is ready.
///     void on(NodeId from, A, Outbox<Message>&);   // One per message type; called between turns.
///     Matrix answer() const;                       // Or an optional one, or an Eigen::VectorXd.
///
/// A method that has on_timer() may leave out take_turn(). These are optional:
///
///     MethodState state() const;                   // Ready, waiting or done.
///     void on_timer(int, Outbox<Message>&);
///     void on_peer(NodeId, PeerNews, Outbox<Message>&);
///     void regroup(Outbox<Message>&);              // In place of on_peer(), for rounds.
///     void serialize(auto& archive);               // The state that checkpoints keep.
///     void on_resume(Outbox<Message>&);            // That state has been loaded.
///     void rejoin();                               // The others have gone on without this node.
///     void miss_rows(std::uint64_t);               // See Hints::misses_rows.
///     Hints hints() const;
///     MethodStats stats() const;                   // Its rounds, and its own metrics.
///     static std::vector<Key> keys();              // Its own job keys.
///     static void check(const Setup&);             // Throws InputError for an unsuitable job.
///     static constexpr Traits traits;
///
/// A class may instead take a Context, and have step() in place of take_turn(). It is then always
/// ready, and its only optional members are serialize() and `on_peer(NodeId, PeerNews)`.
///
/// If a handler throws, its node fails and reports the exception's message as the cause.
template <class Method, class... Arguments>
Algorithm make_algorithm(std::string name, Arguments... arguments) {
  constexpr bool steps =
      requires(Method & method, Outbox<typename Method::Message> & outbox, Context & node) {
    method.step(outbox);
    Method(node, std::as_const(arguments)...);
  };
  using Adapted = std::conditional_t<steps, detail::StepAdapter<Method>, Method>;
  using Handlers =
      std::conditional_t<steps, detail::SteppingHandlers<Method>, detail::HandlersOf<Method>>;
  return {std::move(name),
          [arguments...](methods::Environment& node) -> std::unique_ptr<detail::Handlers> {
            return std::make_unique<Handlers>(node, arguments...);
          },
          detail::describe_method<Adapted>()};
}

}  // namespace hearsay
