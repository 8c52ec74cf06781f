#pragma once

#include "hearsay/detail/handlers.h"

// Finds a method's optional members. One with the right name and a wrong signature is an error,
// since it would otherwise never be called.

namespace hearsay::detail {

/// In a class that derives from this and from a method, a name that both have is ambiguous.
struct MemberNames {
  int take_turn, on_peer, on_timer, on_resume, regroup, rejoin, miss_rows, serialize, hints, state,
      stats, traits, keys, check;  // NOLINT(readability-isolate-declaration)
};

template <class Method>
struct NameProbe : std::conditional_t<std::is_final_v<Method>, std::monostate, Method>,
                   MemberNames {};

/// Defines has_NAME, which says whether `call` is valid, and checks that it is if NAME exists.
#define HEARSAY_MEMBER(name, call, signature)                                                 \
  static constexpr bool has_##name =                                                          \
      requires(Method & method, const Method& view, Outbox<typename Method::Message>& outbox, \
               Writer& writer, Reader& reader, const methods::Setup& setup) {                 \
    call;                                                                                     \
  };                                                                                          \
  static constexpr bool lacks_##name = !requires { &Method::name; }                           \
  &&requires { &NameProbe<Method>::name; };                                                   \
  static_assert(has_##name || lacks_##name,                                                   \
                "an algorithm's " #name " must be public, and be `" signature "`")

template <class Method>
struct Members {
  HEARSAY_MEMBER(take_turn, method.take_turn(outbox), "void take_turn(Outbox<Message>&)");
  HEARSAY_MEMBER(on_peer, method.on_peer(NodeId{}, PeerNews{}, outbox),
                 "void on_peer(NodeId, PeerNews, Outbox<Message>&)");
  HEARSAY_MEMBER(on_timer, method.on_timer(0, outbox), "void on_timer(int, Outbox<Message>&)");
  HEARSAY_MEMBER(on_resume, method.on_resume(outbox), "void on_resume(Outbox<Message>&)");
  HEARSAY_MEMBER(regroup, method.regroup(outbox), "void regroup(Outbox<Message>&)");
  HEARSAY_MEMBER(rejoin, method.rejoin(), "void rejoin()");
  HEARSAY_MEMBER(miss_rows, method.miss_rows(std::uint64_t{}), "void miss_rows(std::uint64_t)");
  HEARSAY_MEMBER(serialize, (method.serialize(writer), method.serialize(reader)),
                 "void serialize(auto& archive)");
  HEARSAY_MEMBER(hints, std::declval<methods::Hints&>() = view.hints(), "Hints hints() const");
  HEARSAY_MEMBER(state, std::declval<methods::MethodState&>() = view.state(),
                 "MethodState state() const");
  HEARSAY_MEMBER(stats, std::declval<methods::MethodStats&>() = view.stats(),
                 "MethodStats stats() const");
  HEARSAY_MEMBER(traits, std::declval<methods::Traits&>() = Method::traits,
                 "static constexpr Traits traits");
  HEARSAY_MEMBER(keys, std::declval<std::vector<methods::Key>&>() = Method::keys(),
                 "static std::vector<Key> keys()");
  HEARSAY_MEMBER(check, Method::check(setup), "static void check(const Setup&)");

  static_assert(
      has_take_turn || has_on_timer,
      "an algorithm needs a public `void take_turn(Outbox<Message>&)`, unless timers drive it");
  static_assert(
      requires(const Method& view) { view.answer(); },
      "an algorithm needs a public `Matrix answer() const`");
  static_assert(
      !has_regroup || !(has_on_peer || has_on_resume),
      "regroup() is called in place of on_peer() and on_resume(), so they would never be");
  static_assert(!has_regroup || (has_serialize && has_stats),
                "an algorithm with regroup() also needs serialize() and stats(), because the nodes "
                "go on from the state that has the most rounds");
};

#undef HEARSAY_MEMBER

}  // namespace hearsay::detail
