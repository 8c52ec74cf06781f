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

/// What a node offers the algorithm that it runs.
///
/// A point is a model with its features standardised, so that one step size suits most data. With
/// `algorithm.step` set, or under an Objective, it is the raw weights, each output's intercept
/// last.
class Context {
 public:
  Context() = default;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  virtual ~Context() = default;

  [[nodiscard]] virtual NodeId id() const = 0;
  [[nodiscard]] virtual NodeId nodes() const = 0;

  /// Those that can be reached now, ascending.
  [[nodiscard]] virtual std::span<const NodeId> neighbours() const = 0;

  [[nodiscard]] virtual Eigen::Index dimension() const = 0;

  /// Sets a subgradient of this node's part of the objective, over its next `rows` rows, and
  /// returns their mean loss. The objective is the mean of the nodes' parts.
  virtual double gradient(const Point& x, std::size_t rows, Gradient subgradient) = 0;

  /// Moves a point to the nearest one within the job's constraint.
  virtual void project(Gradient x) const = 0;

  /// From 0 to `bound` - 1, by the job's seed.
  virtual std::size_t random_below(std::size_t bound) = 0;
};

namespace detail {

using Post = std::function<void(NodeId, Packet)>;

/// An algorithm with its types erased.
class Handlers {
 public:
  Handlers() = default;
  Handlers(const Handlers&) = delete;
  Handlers& operator=(const Handlers&) = delete;
  virtual ~Handlers() = default;

  virtual void step(const Post& post) = 0;

  /// Returns false, having changed nothing, for a packet that is no message of this algorithm's.
  virtual bool on(NodeId from, const Packet& packet, const Post& post) = 0;

  virtual void on_peer(NodeId peer, PeerNews news) = 0;
  virtual void answer(Gradient x) const = 0;
  virtual void save(Packet& packet) = 0;
  virtual void load(const Packet& packet) = 0;
};

}  // namespace detail

/// A message reaches its peer once and in order, unless one of the two restarts first.
template <class Message>
class Outbox {
 public:
  explicit Outbox(const detail::Post& post) : post_(post) {}

  /// To a neighbour, or to a node that has sent a message.
  void send(NodeId to, Message message) {
    detail::Packet packet;
    detail::Packer pack(packet);
    std::visit([&](auto& fields) { pack(message.index(), fields); }, message);
    post_(to, std::move(packet));
  }

 private:
  const detail::Post& post_;
};

/// An algorithm of the user's own, from make_algorithm().
struct Algorithm {
  std::string name;  ///< The nodes of a job must agree on it.
  std::function<std::unique_ptr<detail::Handlers>(Context&)> make;
};

namespace detail {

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

/// `Method` is a class of handlers that do no I/O and read no clock. Each node has one of its own:
///
///     using Message = std::variant<A, B>;             // Each has serialize(auto& archive).
///     Method(Context&, arguments...);                 // The context outlives it.
///     void step(Outbox<Message>&);                    // Over and over, until the budget is spent.
///     void on(NodeId from, A, Outbox<Message>&);      // For each message, between steps.
///     Eigen::VectorXd answer() const;
///     void on_peer(NodeId, PeerNews);                 // Optional.
///     void serialize(auto& archive);                  // Optional: what a checkpoint keeps.
///
/// serialize() calls archive(fields...) on numbers, Eigen matrices, strings, vectors and such
/// structs. If a handler throws, its node fails with the message.
template <class Method, class... Arguments>
Algorithm make_algorithm(std::string name, Arguments... arguments) {
  return {std::move(name), [arguments...](Context& context) -> std::unique_ptr<detail::Handlers> {
            return std::make_unique<detail::HandlersOf<Method>>(context, arguments...);
          }};
}

}  // namespace hearsay
