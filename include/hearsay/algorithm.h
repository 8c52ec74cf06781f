#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <variant>

#include "hearsay/objective.h"
#include "hearsay/packet.h"

namespace hearsay {

/// The services that a node offers to a custom algorithm. See make_algorithm().
///
/// A point is a model as one vector. By default it is expressed over standardised features, so that
/// one step size suits most data. If `algorithm.step` is set, or the job has an Objective, it holds
/// the raw weights instead: one output after another, each with its intercept last.
class Context {
 public:
  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  virtual ~Context() = default;

  /// This node's id.
  [[nodiscard]] virtual NodeId id() const = 0;
  /// The number of nodes in the job.
  [[nodiscard]] virtual NodeId nodes() const = 0;

  /// The neighbours that are reachable now, in ascending order.
  [[nodiscard]] virtual std::span<const NodeId> neighbours() const = 0;

  /// The number of entries in a point or a gradient.
  [[nodiscard]] virtual Eigen::Index dimension() const = 0;

  /// Writes to `subgradient` a subgradient at `x` of this node's part of the objective, estimated
  /// on the node's next `rows` rows. Returns the mean loss on those rows. The job's objective is
  /// the mean of the nodes' parts.
  virtual double gradient(const Point& x, std::size_t rows, Gradient subgradient) = 0;

  /// Replaces `x` with the nearest point that satisfies the job's constraint.
  virtual void project(Gradient x) const = 0;

  /// Returns a random number from 0 to `bound` - 1. The job's seed determines the sequence.
  virtual std::size_t random_below(std::size_t bound) = 0;
};

namespace detail {

/// Sends an encoded message to a node.
using Post = std::function<void(NodeId, Packet)>;

/// The type-erased interface through which a node calls a custom algorithm.
class Handlers {
 public:
  Handlers() = default;
  Handlers(const Handlers&) = delete;
  Handlers& operator=(const Handlers&) = delete;
  virtual ~Handlers() = default;

  virtual void step(const Post& post) = 0;

  /// Delivers a message. Returns false, and changes nothing, if the packet does not decode as one
  /// of this algorithm's messages.
  virtual bool on(NodeId from, const Packet& packet, const Post& post) = 0;

  virtual void on_peer(NodeId peer, PeerNews news) = 0;
  virtual void answer(Gradient x) const = 0;
  virtual void save(Packet& packet) = 0;
  virtual void load(const Packet& packet) = 0;
};

}  // namespace detail

/// Sends a custom algorithm's messages. Each message is delivered exactly once and in order, unless
/// the sender or the receiver restarts first.
template <class Message>
class Outbox {
 public:
  explicit Outbox(const detail::Post& post) : post_(post) {}

  /// `to` must be a neighbour, or a node from which this one has received a message.
  void send(NodeId to, Message message) {
    detail::Packet packet;
    detail::Packer pack(packet);
    std::visit([&](auto& fields) { pack(message.index(), fields); }, message);
    post_(to, std::move(packet));
  }

 private:
  const detail::Post& post_;
};

/// A custom algorithm, to be set as Job::algorithm. Create one with make_algorithm().
struct Algorithm {
  std::string name;  ///< Must be the same on every node of a job.
  std::function<std::unique_ptr<detail::Handlers>(Context&)> make;
};

namespace detail {

/// Adapts a user's `Method` class to Handlers, by encoding and decoding its messages and state.
template <class Method>
class HandlersOf final : public Handlers {
 public:
  using Message = typename Method::Message;

  template <class... Arguments>
  explicit HandlersOf(Context& context, const Arguments&... arguments)
      : method_(context, arguments...) {}

  void step(const Post& post) override {
    Outbox<Message> outbox(post);
    method_.step(outbox);
  }

  bool on(NodeId from, const Packet& packet, const Post& post) override {
    Message message;
    try {
      Unpacker unpack(packet);
      std::size_t kind = 0;
      unpack(kind);
      choose<0>(kind, message);
      std::visit(std::ref(unpack), message);
      unpack.finish();
    } catch (const std::length_error&) {
      return false;
    }
    Outbox<Message> outbox(post);
    std::visit([&](auto& fields) { method_.on(from, std::move(fields), outbox); }, message);
    return true;
  }

  void on_peer([[maybe_unused]] NodeId peer, [[maybe_unused]] PeerNews news) override {
    if constexpr (requires { method_.on_peer(peer, news); }) {
      method_.on_peer(peer, news);
    }
  }

  void answer(Gradient x) const override {
    const Eigen::VectorXd point = method_.answer();
    if (point.size() != x.size()) {
      throw std::length_error("the algorithm's answer does not have the model's dimension");
    }
    x = point;
  }

  void save(Packet& packet) override { keep(Packer(packet)); }
  void load(const Packet& packet) override { keep(Unpacker(packet)); }

 private:
  template <std::size_t Kind>
  static void choose(std::size_t kind, Message& message) {
    if constexpr (Kind == std::variant_size_v<Message>) {
      throw std::length_error("no message is of that kind");
    } else if (kind == Kind) {
      message.template emplace<Kind>();
    } else {
      choose<Kind + 1>(kind, message);
    }
  }

  void keep([[maybe_unused]] auto archive) {
    if constexpr (requires { method_.serialize(archive); }) {
      method_.serialize(archive);
    }
  }

  Method method_;
};

}  // namespace detail

/// Creates a custom algorithm from `Method`, a class whose handlers do no I/O and read no clock.
/// Each node constructs its own instance from `arguments`. The class needs these members:
///
///     using Message = std::variant<A, B>;         // Each type has serialize(auto& archive).
///     Method(Context&, arguments...);             // The context outlives the instance.
///     void step(Outbox<Message>&);                // Called repeatedly until the budget is spent.
///     void on(NodeId from, A, Outbox<Message>&);  // One per message type; called between steps.
///     Eigen::VectorXd answer() const;             // The node's current model, as a point.
///     void on_peer(NodeId, PeerNews);             // Optional: a peer's state has changed.
///     void serialize(auto& archive);              // Optional: the state to keep in checkpoints.
///
/// A serialize() function calls archive(fields...). A field may be a number, an Eigen matrix, a
/// string, a vector, or a struct with its own serialize(). If a handler throws, its node fails and
/// reports the exception's message as the cause.
template <class Method, class... Arguments>
Algorithm make_algorithm(std::string name, Arguments... arguments) {
  return {std::move(name), [arguments...](Context& context) -> std::unique_ptr<detail::Handlers> {
            return std::make_unique<detail::HandlersOf<Method>>(context, arguments...);
          }};
}

}  // namespace hearsay
