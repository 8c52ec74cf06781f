#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "algorithms/model/model.h"

namespace hearsay::internal::cli {

/// Prints one line for each row of a stream, in order. It has its own thread, so that a slow reader
/// holds back the input, and never the learner or its links.
class StreamPrinter {
 public:
  /// `model` gives the loss and the classes, and must outlive this object.
  StreamPrinter(const LinearModel& model, bool gives_probabilities);
  StreamPrinter(const StreamPrinter&) = delete;
  StreamPrinter& operator=(const StreamPrinter&) = delete;
  ~StreamPrinter() { close(); }

  struct Line {
    std::string tag{};
    bool is_refused = false;      ///< It has no scores, and is printed as "?".
    bool uses_minus_one = false;  ///< The first class is printed as -1.
  };

  /// Adds the next row's line. It waits while too many are unprinted. Throws std::system_error if
  /// the output has failed.
  void expect(Line line);

  /// Takes the scores of the next row that was not refused. It never waits for the output.
  void take_scores(std::span<const double> scores);

  /// Prints the lines that have their scores, and ends the thread. Throws as expect() does.
  void drain();

 private:
  void close();
  void run();
  [[nodiscard]] bool has_ready_line() const;
  [[nodiscard]] std::string text_of(const Line& line, std::vector<double> scores) const;

  const LinearModel& model_;
  bool gives_probabilities_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Line> lines_;
  std::deque<std::vector<double>> scores_;
  bool is_closed_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace hearsay::internal::cli
