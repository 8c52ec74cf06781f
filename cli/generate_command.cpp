#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

#include <fmt/format.h>

#include "cli/commands.h"
#include "data/readers/libsvm.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal::cli {

ExitCode generate_command(const GenerateArguments& arguments) {
  const JobConfig job = load_job(std::nullopt, arguments.settings);
  const DataOptions& data = job.data;
  // Each write holds 10 ms of rows if there is a rate, and never much more than 100,000 values.
  const double max_batch = 1 + 1e5 / static_cast<double>(data.problem.non_zeros());
  const auto batch =
      static_cast<std::size_t>(std::clamp(data.rate.value_or(1e9) / 100, 1.0, max_batch));

  Generator generator(data.problem, job.seed, arguments.part);
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t written = 0; arguments.endless || written < data.rows;) {
    const std::size_t count = arguments.endless ? batch : std::min(batch, data.rows - written);
    written += count;
    const std::string text = to_libsvm(generator.draw(count));
    if (data.rate) {
      std::this_thread::sleep_until(
          start + std::chrono::duration<double>(static_cast<double>(written) / *data.rate));
    }
    fmt::print("{}", text);
    checked(std::fflush(stdout), "cannot write the rows");
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
