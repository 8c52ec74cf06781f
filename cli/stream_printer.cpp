#include "cli/stream_printer.h"

#include <cstdio>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "runtime/api/scoring.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal::cli {

StreamPrinter::StreamPrinter(const LinearModel& model, bool gives_probabilities)
    : model_(model), gives_probabilities_(gives_probabilities) {
  if (gives_probabilities && !traits_of(model.loss).has_probabilities) {
    throw InputError("--probabilities needs the logistic loss");
  }
  thread_ = std::thread([this] { run(); });
}

void StreamPrinter::expect(Line line) {
  constexpr std::size_t max_lines = 4096;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return is_closed_ || failure_ || lines_.size() < max_lines; });
  if (failure_) {
    std::rethrow_exception(failure_);
  }
  lines_.push_back(std::move(line));
  if (has_ready_line()) {
    changed_.notify_all();
  }
}

void StreamPrinter::take_scores(std::span<const double> scores) {
  const std::lock_guard lock(mutex_);
  scores_.emplace_back(scores.begin(), scores.end());
  changed_.notify_all();
}

void StreamPrinter::close() {
  {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
  }
  if (thread_.joinable()) {
    thread_.join();
  }
}

void StreamPrinter::drain() {
  close();
  if (failure_) {
    std::rethrow_exception(failure_);
  }
}

bool StreamPrinter::has_ready_line() const {
  return !lines_.empty() && (lines_.front().is_refused || !scores_.empty());
}

void StreamPrinter::run() {
  std::unique_lock lock(mutex_);
  while (!is_closed_ || has_ready_line()) {
    changed_.wait(lock, [this] { return is_closed_ || has_ready_line(); });
    std::string text;
    std::size_t printed = 0;
    for (; has_ready_line(); lines_.pop_front(), ++printed) {
      if (lines_.front().is_refused) {
        text += text_of(lines_.front(), {});
      } else {
        text += text_of(lines_.front(), std::move(scores_.front()));
        scores_.pop_front();
      }
    }
    changed_.notify_all();
    lock.unlock();
    try {
      fmt::print("{}", text);
      checked(std::fflush(stdout), "cannot write the predictions");
    } catch (const std::system_error&) {
      lock.lock();
      failure_ = std::current_exception();
      changed_.notify_all();
      return;
    }
    // While rows pour in, a pause lets them gather. Waking for each would cost more than learning.
    if (printed > 1) {
      std::this_thread::sleep_for(std::chrono::microseconds(500));
    }
    lock.lock();
  }
}

std::string StreamPrinter::text_of(const Line& line, std::vector<double> scores) const {
  const Prediction prediction =
      scores.empty() ? invalid_prediction : to_prediction(model_, [&](Eigen::Index output) {
        return scores[static_cast<std::size_t>(output)];
      });
  std::string text;
  if (!prediction.is_valid()) {
    text = "?";
  } else if (gives_probabilities_) {
    to_probabilities(scores);
    text = fmt::format("{:.7g}", fmt::join(scores, ","));
  } else if (model_.classes.empty()) {
    const bool fits_float = std::abs(prediction.value) < 1e4;
    text = fits_float ? fmt::to_string(static_cast<float>(prediction.value))
                      : fmt::to_string(prediction.value);
  } else {
    text = line.uses_minus_one && prediction.position == 0
               ? "-1"
               : model_.encoding->label_text(prediction.value);
  }
  return fmt::format("{}{}{}\n", text, line.tag.empty() ? "" : " ", line.tag);
}

}  // namespace hearsay::internal::cli
