#pragma once

#include <string>
#include <string_view>

#include "hearsay/detail/members.h"
#include "hearsay/methods/errors.h"

namespace hearsay::detail {

/// A type's name without its scope, for traces.
template <class T>
std::string short_name() {
  std::string_view name = __PRETTY_FUNCTION__;
  name.remove_prefix(name.find("T = ") + 4);
  name = name.substr(0, name.find_first_of(";]"));
  name = name.substr(0, name.ends_with('>') ? name.find('<') : name.size());
  return std::string(name.substr(name.rfind(':') + 1));
}

template <class... Kinds>
std::vector<std::string> names_of_kinds(const std::variant<Kinds...>* /*message*/) {
  return {short_name<Kinds>()...};
}

/// Throws methods::BadMessage.
template <class Message>
Message decode_message(std::span<const std::byte> body) {
  Message message;
  try {
    from_bytes(body, message);
  } catch (const WireError& error) {
    throw methods::BadMessage(error.what());
  }
  return message;
}

/// Calls a method's typed handlers, and gives the defaults of those that it lacks.
template <class Method>
class HandlersOf : public Handlers {
 public:
  using Message = typename Method::Message;
  using Has = Members<Method>;

  template <class... Arguments>
  explicit HandlersOf(methods::Environment& node, const Arguments&... arguments)
      : method_(node, arguments...) {}

  void take_turn(Mail& mail) override {
    if constexpr (Outbox<Message> outbox(mail); Has::has_take_turn) {
      method_.take_turn(outbox);
    }
  }

  void on(NodeId from, std::span<const std::byte> body, Mail& mail) override {
    Outbox<Message> outbox(mail);
    std::visit([&](auto fields) { this->deliver(from, std::move(fields), outbox); },
               decode_message<Message>(body));
  }

  void on_peer([[maybe_unused]] NodeId peer, [[maybe_unused]] PeerNews news, Mail& mail) override {
    if constexpr (Outbox<Message> outbox(mail); Has::has_on_peer) {
      method_.on_peer(peer, news, outbox);
    }
  }

  void on_timer([[maybe_unused]] int timer, Mail& mail) override {
    if constexpr (Outbox<Message> outbox(mail); Has::has_on_timer) {
      method_.on_timer(timer, outbox);
    } else {
      throw std::logic_error("the algorithm set a timer, but has no on_timer()");
    }
  }

  void on_resume(Mail& mail) override {
    if constexpr (Outbox<Message> outbox(mail); Has::has_on_resume) {
      method_.on_resume(outbox);
    }
  }

  void regroup(Mail& mail) override {
    if constexpr (Outbox<Message> outbox(mail); Has::has_regroup) {
      method_.regroup(outbox);
    }
  }

  void rejoin() override {
    if constexpr (Has::has_rejoin) {
      method_.rejoin();
    }
  }

  void miss_rows([[maybe_unused]] std::uint64_t count) override {
    if constexpr (Has::has_miss_rows) {
      method_.miss_rows(count);
    }
  }

  Bytes save() override {
    if constexpr (Has::has_serialize) {
      return to_bytes(method_);
    }
    return {};
  }

  void load([[maybe_unused]] std::span<const std::byte> saved,
            [[maybe_unused]] bool keeps_shapes) override {
    if constexpr (Has::has_serialize) {
      from_bytes(saved, method_, keeps_shapes);
    }
  }

  void load_format_1([[maybe_unused]] const Packet& saved) override {
    if constexpr (Unpacker unpack(saved); requires { method_.serialize(unpack); }) {
      method_.serialize(unpack);
    }
  }

  [[nodiscard]] Abilities abilities() const override {
    return {Has::has_state || !Has::has_take_turn, Has::has_regroup,
            Has::has_on_resume || Has::has_regroup || Has::has_rejoin};
  }

  [[nodiscard]] methods::Hints hints() const override {
    if constexpr (Has::has_hints) {
      return method_.hints();
    }
    return {};
  }

  [[nodiscard]] methods::MethodState state() const override {
    if constexpr (Has::has_state) {
      return method_.state();
    }
    return {Has::has_take_turn ? methods::Activity::ready : methods::Activity::waiting};
  }

  [[nodiscard]] methods::MethodStats stats() const override {
    if constexpr (Has::has_stats) {
      return method_.stats();
    }
    return {};
  }

  [[nodiscard]] std::variant<std::monostate, methods::Matrix, Eigen::VectorXd> answer()
      const override {
    return to_answer(method_.answer());
  }

  [[nodiscard]] const void* instance(const std::type_info& type) const override {
    return type == typeid(Method) ? &method_ : nullptr;
  }

 protected:
  Method method_;

 private:
  template <class Kind>
  void deliver(NodeId from, Kind fields, Outbox<Message>& outbox) {
    if constexpr (requires { method_.on(from, std::move(fields), outbox); }) {
      method_.on(from, std::move(fields), outbox);
    } else {
      static_assert(std::is_void_v<Kind>,
                    "for each Kind in its Message, an algorithm needs a public "
                    "`void on(NodeId from, Kind, Outbox<Message>&)`");
    }
  }

  template <class Answer>
  static std::variant<std::monostate, methods::Matrix, Eigen::VectorXd> to_answer(
      const Answer& point) {
    if constexpr (is_instance<Answer, std::optional>) {
      return point ? to_answer(*point) : std::monostate();
    } else if constexpr (std::is_same_v<typename Answer::Scalar, float>) {
      return methods::Matrix(point);
    } else {
      return Eigen::VectorXd(point);
    }
  }
};

}  // namespace hearsay::detail
