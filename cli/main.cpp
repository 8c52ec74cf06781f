#include <array>
#include <cstdio>
#include <exception>
#include <span>

#include <CLI/CLI.hpp>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "actors/learner/registry.h"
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
    Shortcut{"--algorithm", "algorithm.name", "NAME",
             "async-dual-averaging (default), or one listed below"},
    Shortcut{"--loss", "model.loss", "NAME",
             "logistic (default), squared, absolute, hinge or distance"},
    Shortcut{"--epochs", "stop.epochs", "N", "Passes over the data (default: from its size)"},
    Shortcut{"--seed", "seed", "N", "Seed for shards, graph and batches (default 1)"},
};

constexpr std::array generate_shortcuts{
    Shortcut{"SOURCE", "data.source", "NAME", "gaussian-classes, robust-regression or sparse-text"},
    Shortcut{"--rows", "data.rows", "N", "Number of rows (default 10000)"},
    Shortcut{"--features", "data.features", "N", "Number of features (default 20, 5 or 10000)"},
    Shortcut{"--noise", "data.noise", "X", "Deviation of the noise (default 1.41, 0.1 or 1)"},
    Shortcut{"--seed", "seed", "N", "Seed for the problem and its rows (default 1)"},
    Shortcut{"--rate", "data.rate", "X", "Rows a second (default: as fast as can be)"},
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
void add_option(CLI::App& command, const char* name, const char* value_name, const char* help,
                const std::function<void(const std::string&)>& take) {
  command.add_option_function<std::string>(name, take, help)
      ->type_name(value_name)
      ->trigger_on_parse();
}

void add_shortcuts(CLI::App& command, std::span<const Shortcut> list,
                   std::vector<Setting>& settings) {
  for (const Shortcut& shortcut : list) {
    add_option(command, shortcut.flag, shortcut.value_name, shortcut.help,
               [&](const std::string& value) {
                 settings.push_back({shortcut.key, value, shortcut.flag});
               });
  }
}

CLI::App* add_job_command(CLI::App& app, const char* name, const char* help, const char* out_help,
                          JobArguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  add_option(command, "JOB", "FILE", "Job file (TOML); flags override it",
             [&](const std::string& path) { arguments.file = path; });
  add_shortcuts(command, shortcuts, arguments.settings);
  add_option(command, "--set", "TABLE.KEY=VALUE", "Set any job key; may be repeated",
             [&](const std::string& text) { arguments.settings.push_back(parse_setting(text)); });
  add_option(command, "--out", "DIR", out_help,
             [&](const std::string& path) { arguments.out = path; });
  command.footer(fmt::format("Algorithms:\n  {}", fmt::join(algorithm_names(), "\n  ")));
  return &command;
}

CLI::App* add_generate_command(CLI::App& app, GenerateArguments& arguments) {
  CLI::App& command = *app.add_subcommand("generate", "Print synthetic rows in LIBSVM format");
  add_shortcuts(command, generate_shortcuts, arguments.settings);
  command.get_option("SOURCE")->required();
  command.add_option("--part", arguments.part, "Other rows of the same problem (default 0)")
      ->type_name("N");
  command.add_flag("--endless", arguments.endless, "Never stop")->excludes("--rows");
  return &command;
}

CLI::App* add_chaos_command(CLI::App& app, ChaosArguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("chaos", "Simulate random jobs under random faults, and check each");
  const CLI::Range counts(std::int64_t{1}, std::int64_t{1} << 60U);
  command.add_option("--seeds", arguments.seeds, "How many jobs (default 100)")
      ->type_name("N")
      ->check(counts.description(""));
  command.add_option("--seed", arguments.first_seed, "The first seed (default 1)")
      ->type_name("N")
      ->check(counts.description(""));
  add_option(command, "--out", "DIR",
             "Where to write the jobs that fail (default hearsay-out-chaos)",
             [&](const std::string& path) { arguments.out = path; });
  add_option(command, "JOB", "FILE", "Check this one job instead",
             [&](const std::string& path) { arguments.replay = path; });
  command.get_option("JOB")->excludes("--seeds", "--seed");
  return &command;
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
  constexpr const char* outputs = "Where to write the outputs (default hearsay-out)";
  CLI::App* train = add_job_command(
      app, "train", "Train on this machine, one process for each node", outputs, job);
  CLI::App* simulate = add_job_command(
      app, "simulate", "Run the same job in one process, in virtual time", outputs, job);
  NodeId id = 0;
  CLI::App* node = add_job_command(
      app, "node", "Run one node of a job whose network.hosts lists every address", outputs, job);
  node->add_option("--id", id, "Which node this is, from 0")->required()->type_name("K");
  for (CLI::App* command : {train, simulate, node}) {
    command->add_flag("--resume", job.resume, "Go on from the checkpoints under --out");
  }

  bool as_json = false;
  CLI::App* graph =
      add_job_command(app, "graph", "Print what the theory needs to know of a job's network",
                      "Also write graph.json here", job);
  graph->add_flag("--json", as_json, "Print JSON, with every node's figures");

  ChaosArguments trials;
  const CLI::App* chaos = add_chaos_command(app, trials);

  GenerateArguments rows;
  const CLI::App* generate = add_generate_command(app, rows);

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
  if (train->parsed() || simulate->parsed()) {
    return run_command(train->parsed() ? Host::processes : Host::simulator, job);
  }
  if (node->parsed()) {
    return node_command(job, id);
  }
  if (chaos->parsed()) {
    return chaos_command(trials);
  }
  if (graph->parsed()) {
    return graph_command(job, as_json);
  }
  if (generate->parsed()) {
    return generate_command(rows);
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
