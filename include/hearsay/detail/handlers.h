#pragma once

#include <typeinfo>

#include "hearsay/methods/environment.h"
#include "hearsay/methods/status.h"
#include "hearsay/outbox.h"
#include "hearsay/packet.h"

namespace hearsay::detail {

/// The optional handlers that a method has.
struct Abilities {
  bool waits = false;
  bool regroups = false;
  bool handles_resume = false;
};

/// The interface through which a node calls any method, in encoded messages and states.
class Handlers {
 public:
  Handlers() = default;
  Handlers(const Handlers&) = delete;
  Handlers& operator=(const Handlers&) = delete;
  virtual ~Handlers() = default;

  virtual void take_turn(Mail& mail) = 0;
  /// Throws methods::BadMessage.
  virtual void on(NodeId from, std::span<const std::byte> body, Mail& mail) = 0;
  virtual void on_peer(NodeId peer, PeerNews news, Mail& mail) = 0;
  virtual void on_timer(int timer, Mail& mail) = 0;
  virtual void on_resume(Mail& mail) = 0;
  virtual void regroup(Mail& mail) = 0;
  virtual void rejoin() = 0;
  virtual void miss_rows(std::uint64_t count) = 0;

  [[nodiscard]] virtual Bytes save() = 0;
  virtual void load(std::span<const std::byte> state, bool keeps_shapes) = 0;
  virtual void load_format_1(const Packet& state) = 0;

  [[nodiscard]] virtual Abilities abilities() const = 0;
  [[nodiscard]] virtual methods::Hints hints() const = 0;
  [[nodiscard]] virtual methods::MethodState state() const = 0;
  [[nodiscard]] virtual methods::MethodStats stats() const = 0;
  [[nodiscard]] virtual std::variant<std::monostate, methods::Matrix, Eigen::VectorXd> answer()
      const = 0;

  /// The user's object, or null if it is not of this type.
  [[nodiscard]] virtual const void* instance(const std::type_info& type) const = 0;
};

}  // namespace hearsay::detail
