#include <array>
#include <cstdio>
#include <exception>
#include <span>

#include <CLI/CLI.hpp>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "cli/commands.h"
#include "data/input_error.h"
#include "data/input_file.h"
#include "runtime/launch/node_process.h"

namespace hearsay::cli {
namespace {

struct Shortcut {
  const char* flag;
  const char* key;
  const char* value_name;
  const char* help;
};

constexpr std::array shortcuts{
    Shortcut{"--data", "data.train", "FILE", "Training data: LIBSVM or IDX, gzipped or not"},
    Shortcut{"--test", "data.test", "FILE", "Data to score the model on"},
    Shortcut{"--nodes", "network.nodes", "N", "Number of nodes (default 4)"},
    Shortcut{"--algorithm", "algorithm.name", "NAME", "async-dual-averaging (default)"},
    Shortcut{"--loss", "model.loss", "NAME", "logistic (default), squared, absolute or hinge"},
    Shortcut{"--epochs", "stop.epochs", "N", "Passes over the data (default: from its size)"},
    Shortcut{"--seed", "seed", "N", "Seed for shards, graph and batches (default 1)"},
};

Setting parse_setting(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw InputError("--set takes table.key=value, not " + quote(text));
  }
  return {CLI::detail::trim_copy(text.substr(0, equals)),
          CLI::detail::trim_copy(text.substr(equals + 1)), "--set"};
}

/// Settings are gathered as they are parsed, so the last one on the command line wins.
void add_job_options(CLI::App& command, JobArguments& arguments) {
  const auto add = [&](const char* name, const char* value_name, const char* help, auto take) {
    return command.add_option_function<std::string>(name, take, help)
        ->type_name(value_name)
        ->trigger_on_parse();
  };
  add("JOB", "FILE", "Job file (TOML); flags override it",
      [&](const std::string& path) { arguments.file = path; });
  for (const Shortcut& shortcut : shortcuts) {
    add(shortcut.flag, shortcut.value_name, shortcut.help, [&](const std::string& value) {
      arguments.settings.push_back({shortcut.key, value, shortcut.flag});
    });
  }
  add("--set", "TABLE.KEY=VALUE", "Set any job key; may be repeated",
      [&](const std::string& text) { arguments.settings.push_back(parse_setting(text)); });
  add("--out", "DIR", "Where to write the outputs (default hearsay-out)",
      [&](const std::string& path) { arguments.out = path; });
}

/// Otherwise an output file could take a closed stream's number, and get what is printed there.
void plug_closed_streams() {
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", O_RDWR);
    }
  }
}

ExitCode run(std::span<char*> words) {
  plug_closed_streams();
  if (words.size() == 2 && words[1] == node_process_argument) {
    run_node_process();
    return ExitCode::finished;
  }

  CLI::App app("Hearsay learns across machines without a coordinator.", "hearsay");
  app.require_subcommand(0, 1);

  JobArguments job;
  CLI::App* train = app.add_subcommand("train", "Train on this machine, one process for each node");
  add_job_options(*train, job);

  std::string model;
  std::string data;
  CLI::App* predict = app.add_subcommand("predict", "Print a model's prediction for each row");
  predict->add_option("MODEL", model, "A model.json")->required()->type_name("FILE");
  predict->add_option("DATA", data, "Rows, with or without labels")->required()->type_name("FILE");

  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitCode::finished : ExitCode::bad_input;
  }
  if (train->parsed()) {
    return train_command(job);
  }
  if (predict->parsed()) {
    return predict_command(model, data);
  }
  fmt::print(stderr, "{}", app.help());
  return ExitCode::bad_input;
}

int complain(const char* message, ExitCode code) {
  static_cast<void>(std::fprintf(stderr, "hearsay: %s\n", message));
  return static_cast<int>(code);
}

}  // namespace
}  // namespace hearsay::cli

int main(int argc, char** argv) {
  using namespace hearsay::cli;
  try {
    return static_cast<int>(run({argv, static_cast<std::size_t>(argc)}));
  } catch (const hearsay::InputError& error) {
    return complain(error.what(), ExitCode::bad_input);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", ExitCode::failed);
  } catch (const std::exception& error) {
    return complain(error.what(), ExitCode::failed);
  }
}
