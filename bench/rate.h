#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace hearsay {

/// The median over several repeats. `work` handles `rows` rows.
template <class Work>
double rows_per_second(std::size_t rows, Work work) {
  std::vector<double> rates;
  for (int repeat = 0; repeat < 9; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    rates.push_back(static_cast<double>(rows) / time.count());
  }
  std::ranges::sort(rates);
  return rates[rates.size() / 2];
}

}  // namespace hearsay
