#pragma once

#include <algorithm>
#include <coroutine>
#include <cstdint>
#include <utility>

#include "algorithms/finish/sums.h"

namespace hearsay::internal::finish {

/// The solver's view of the network: it asks a question, and is resumed with the sum of the
/// answers.
class Oracle {
 public:
  template <class Kind>
  struct Awaiter : std::suspend_always {
    Oracle* oracle;

    void await_suspend(std::coroutine_handle<> solver) { oracle->solver_ = solver; }
    Kind await_resume() { return std::get<Kind>(std::move(oracle->answer_)); }
  };

  /// To be awaited. `Kind` is the type of the question's answer.
  template <class Kind>
  Awaiter<Kind> ask(Question question) {
    ++query_.serial;
    query_.question = std::move(question);
    return {{}, this};
  }

  /// Tells the nodes to keep a query's point, which they can if it was the last query. If the
  /// solver's node is lost, another resumes from the last point that they kept.
  void accept(std::uint64_t serial) { query_.accepted_serial = serial; }

  /// Makes later points outrank one that was accepted under this serial.
  void continue_after(std::uint64_t serial) { query_.serial = std::max(query_.serial, serial); }

  /// Limits the next questions to some of the rows.
  void select(Fold fold) { query_.fold = fold; }

  void report_progress(double fraction_done) { query_.fraction_done = fraction_done; }

  /// The question that the solver is waiting on.
  [[nodiscard]] const Query& query() const { return query_; }

  /// Runs the solver until its next question, or its end.
  void answer(Answer sum) {
    answer_ = std::move(sum);
    std::exchange(solver_, {}).resume();
  }

  double seconds = 0;      ///< On the job's clock.
  bool must_stop = false;  ///< The solver is to conclude with what it has.

 private:
  Query query_;
  Answer answer_;
  std::coroutine_handle<> solver_;
};

}  // namespace hearsay::internal::finish
