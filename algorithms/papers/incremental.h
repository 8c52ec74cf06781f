#pragma once

#include <optional>
#include <variant>

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// Markov incremental gradient descent, a baseline of Duchi, Agarwal and Wainwright. One token
/// carries the point on a random walk by P from node 0, and whichever node i holds it does
///
///     x(t+1) = M(x(t), g_i(x(t)), alpha(t))
///
/// The answer is the mean of x(1..T). The last holder sends it to all, along the spanning tree.
class Incremental : public RoundMethod {
 public:
  struct Token {
    std::uint64_t rounds = 0;
    Matrix point;
    RunningMean mean;

    void serialize(auto& archive) { archive(rounds, point, mean); }
  };
  struct Result : Token {};
  using Message = std::variant<Token, Result>;
  static constexpr Traits traits{.keys = "algorithm.answer network.weights",
                                 .passes_one_model = true};

  static void check(const Setup& setup);
  static Tuning tune(const Environment& node);

  explicit Incremental(Environment& node);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Token token, Outbox<Message>& outbox);
  void on(NodeId from, Result result, Outbox<Message>& outbox);

  /// The token may have been lost, so the root creates a new one from the latest copy.
  void regroup(Outbox<Message>& /*outbox*/) { holds_token_ = group().root == setup().id; }
  void serialize(auto& archive) { archive(token_); }

  [[nodiscard]] MethodState state() const { return state_after(token_.rounds, holds_token_); }

  /// If the job is stopped early, the mean when the token was last here, if it ever was.
  [[nodiscard]] std::optional<Matrix> answer() const;
  [[nodiscard]] MethodStats stats() const { return {tuning(), token_.rounds}; }

 private:
  void accept(Token token, bool is_result);
  void pass_token(Outbox<Message>& outbox);
  void spread_result(std::optional<NodeId> source, Outbox<Message>& outbox) const;

  Token token_;
  bool holds_token_;
  Matrix gradient_;
};

}  // namespace hearsay::methods::papers
