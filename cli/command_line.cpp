#include "cli/command_line.h"

#include <algorithm>
#include <array>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "actors/learner/registry.h"
#include "algorithms/model/loss_traits.h"
#include "cli/manual.h"
#include "data/text/input_file.h"
#include "hearsay/hearsay.h"
#include "runtime/job/toml_values.h"
#include "runtime/node/key_file.h"

namespace hearsay::internal::cli {
namespace {

struct Shortcut {
  const char* flag;
  const char* key;
  const char* value_name;
  const char* help;
};

constexpr std::array shortcuts{
    Shortcut{"--data", "data.train", "FILE",
             "Training data: CSV, LIBSVM, IDX or VW; a file, a folder of parts or a quoted glob"},
    Shortcut{"--test", "data.test", "FILE", "Data to score the model on"},
    Shortcut{"--holdout", "data.holdout", "F",
             "Share of each node's rows to keep back and score the model on"},
    Shortcut{"--nodes", "network.nodes", "N",
             "Number of nodes, or how many to wait for if nodes may join (default 4)"},
    Shortcut{"--algorithm", "algorithm.name", "NAME",
             "async-dual-averaging (default), or one listed below"},
    Shortcut{"--loss", "model.loss", "NAME",
             "One listed below (default: logistic, or squared for a quantity)"},
    Shortcut{"--init", "model.initial", "MODEL",
             "A model.json to start from; its columns are matched by name"},
    Shortcut{"--epochs", "stop.epochs", "N",
             "Passes over the data (default: as many as it takes to converge)"},
    Shortcut{"--tolerance", "stop.tolerance", "GAP",
             "Relative gap to reach (default 1e-6; 1e-3 for hinge and absolute)"},
    Shortcut{"--seed", "seed", "N", "Seed for shards, graph and batches (default 1)"},
};

constexpr std::array table_shortcuts{
    Shortcut{"--label", "data.label", "COLUMN",
             "The column to predict, by name or number from 1 (default: the last)"},
    Shortcut{"--weight", "data.weight", "COLUMN", "Each row's weight; 2 is the row twice"},
    Shortcut{"--offset", "data.offset", "COLUMN", "A number to add to each row's score"},
    Shortcut{"--exposure", "data.exposure", "COLUMN", "A number whose logarithm is the offset"},
};

constexpr std::array column_list_shortcuts{
    Shortcut{"--ignore", "data.ignore", "COLUMNS",
             "Columns to leave out, such as a,b; each of these flags may be repeated"},
    Shortcut{"--categories", "data.categories", "COLUMNS", "Columns to read as categories"},
    Shortcut{"--numbers", "data.numbers", "COLUMNS", "Columns to read as numbers"},
    Shortcut{"--dates", "data.dates", "COLUMNS", "Columns to read as dates"},
    Shortcut{"--words", "data.words", "COLUMNS", "Columns of free text, to read as hashed words"},
};

constexpr std::array node_shortcuts{
    Shortcut{"--listen", "network.listen", "HOST[:PORT]",
             "Where to listen (default: its entry in network.hosts). With no hosts, it founds a "
             "cluster that others may join"},
    Shortcut{"--advertise", "network.advertise", "HOST[:PORT]",
             "Where other members reach this node, as through a NAT (default: found out)"},
};

constexpr std::array generate_shortcuts{
    Shortcut{"SOURCE", "data.source", "NAME", "gaussian-classes, robust-regression or sparse-text"},
    Shortcut{"--rows", "data.rows", "N", "Number of rows (default 10000)"},
    Shortcut{"--features", "data.features", "N",
             "Number of features (default 20, 5 or 10000, by source)"},
    Shortcut{"--noise", "data.noise", "X",
             "Standard deviation of the noise (default 1.41, 0.1 or 1, by source)"},
    Shortcut{"--seed", "seed", "N", "Seed for the problem and its rows (default 1)"},
    Shortcut{"--rate", "data.rate", "X", "Rows per second (default: no limit)"},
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

void add_set_option(CLI::App& command, const char* help, std::vector<Setting>& settings) {
  add_option(command, "--set", "TABLE.KEY=VALUE", help,
             [&](const std::string& text) { settings.push_back(parse_setting(text)); });
}

void add_settings(CLI::App& command, JobArguments& arguments) {
  std::vector<Setting>& settings = arguments.settings;
  add_shortcuts(command, table_shortcuts, settings);
  // As with any flag, the first replaces the job file's list. Later ones add to it.
  for (const Shortcut& list : column_list_shortcuts) {
    add_option(command, list.flag, list.value_name, list.help, [&](const std::string& value) {
      const bool adds = std::ranges::count(settings, list.key, &Setting::key) > 0;
      settings.push_back({std::string(list.key) + (adds ? "+" : ""), value, list.flag});
    });
  }
  add_set_option(command, "Set any job key; may be repeated", settings);
}

void add_join_option(CLI::App& command, const char* help, std::vector<Setting>& settings) {
  add_option(command, "--join", "HOST:PORT", help, [&](const std::string& address) {
    const bool adds = std::ranges::count(settings, "network.join", &Setting::key) > 0;
    settings.push_back({adds ? "network.join+" : "network.join", toml_string(address), "--join"});
  });
}

CLI::App* add_job_command(CLI::App& app, const char* name, const char* help, const char* out_help,
                          JobArguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  add_option(command, "JOB", "FILE", "Job file (TOML); flags override it",
             [&](const std::string& path) { arguments.file = path; });
  add_shortcuts(command, shortcuts, arguments.settings);
  add_settings(command, arguments);
  if (out_help != nullptr) {
    add_option(command, "--out", "DIR", out_help,
               [&](const std::string& path) { arguments.out = path; });
  }
  command.footer(fmt::format("Algorithms:\n  {}\n\nLosses:\n  {}",
                             fmt::join(algorithm_names(), "\n  "),
                             loss_names([](const LossTraits& /*loss*/) { return true; })));
  return &command;
}

CLI::App* add_generate_command(CLI::App& app, GenerateArguments& arguments) {
  CLI::App& command = *app.add_subcommand("generate", "Print synthetic rows in LIBSVM format");
  add_shortcuts(command, generate_shortcuts, arguments.settings);
  command.get_option("SOURCE")->required();
  command
      .add_option("--part", arguments.part,
                  "Draw a different sample from the same problem, such as a test set (default 0)")
      ->type_name("N");
  command.add_flag("--endless", arguments.endless, "Print rows until interrupted")
      ->excludes("--rows");
  return &command;
}

CLI::App* add_chaos_command(CLI::App& app, ChaosArguments& arguments) {
  CLI::App& command = *app.add_subcommand(
      "chaos", "Simulate your job, or random ones, under random faults, and check each");
  const CLI::Range counts(std::int64_t{1}, std::int64_t{1} << 60U);
  command
      .add_option("--seeds", arguments.seeds,
                  "Number of fault plans to draw (default 100 without JOB)")
      ->type_name("N")
      ->check(CLI::Range(std::int64_t{0}, std::int64_t{1} << 60U).description(""))
      ->each([&](const std::string& /*count*/) { arguments.has_seeds = true; });
  command.add_option("--seed", arguments.first_seed, "The first seed (default 1)")
      ->type_name("N")
      ->check(counts.description(""));
  command.add_flag("--joins", arguments.only_joins,
                   "Take only the seeds whose nodes join and leave, which are one in four");
  add_option(command, "--out", "DIR",
             "Where to write the jobs that fail (default hearsay-out-chaos)",
             [&](const std::string& path) { arguments.out = path; });
  add_option(command, "JOB", "FILE", "Your job. Without --seeds, a random job to replay and check",
             [&](const std::string& path) { arguments.replay = path; });
  command
      .add_option("--kinds", arguments.kinds, "Draw only these kinds of fault, such as crash,drop")
      ->type_name("LIST")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->needs("JOB", "--seeds");
  command
      .add_flag("--no-losses", arguments.loses_none,
                "End every fault within the first half of the job")
      ->needs("JOB", "--seeds");
  add_set_option(command, "Set one of the job's keys; may be repeated", arguments.settings);
  command.get_option("--set")->needs("JOB");
  command.get_option("JOB")->excludes("--joins");
  return &command;
}

void add_log_options(CLI::App& command, Console& console) {
  add_option(
      command, "--log-level", "LEVEL", "debug, info (default), warning or error",
      [&](const std::string& name) {
        const std::map<std::string, Level> levels{{"debug", Level::debug},
                                                  {"info", Level::info},
                                                  {"warning", Level::warning},
                                                  {"error", Level::error}};
        if (!levels.contains(name)) {
          throw InputError("--log-level takes debug, info, warning or error, not " + quote(name));
        }
        console.min_level = levels.at(name);
      });
  add_option(command, "--log-format", "FORMAT", "text (default) or json",
             [&](const std::string& name) {
               if (name != "text" && name != "json") {
                 throw InputError("--log-format takes text or json, not " + quote(name));
               }
               console.writes_json = name == "json";
             });
}

/// Defines every subcommand, its options, and the function that runs it.
class Commands {
 public:
  explicit Commands(Console& console) : console_(console) {
    app_.require_subcommand(0, 1);
    add_runs();
    add_cluster_tools();
    add_data_tools();
    add_model_tools();
    add_documents();
  }

  ExitCode run(std::span<char*> arguments) {
    try {
      app_.parse(static_cast<int>(arguments.size()), arguments.data());
    } catch (const CLI::Success& request) {  // For --help or --version.
      app_.exit(request);
      return ExitCode::finished;
    } catch (const CLI::ExtrasError& error) {
      const std::string_view text = error.what();
      throw InputError(fmt::format("{}. {}Run with --help for more information.", text,
                                   text.find(": -") == std::string_view::npos
                                       ? "If these files came from a glob, put it in quotes. "
                                       : ""));
    } catch (const CLI::ParseError& error) {
      throw InputError(fmt::format("{}. Run with --help for more information.", error.what()));
    }
    if (app_.get_subcommands().empty()) {
      fmt::print(stderr, "{}", app_.help());
      throw InputError("no command was given");
    }
    return actions_.at(app_.get_subcommands().front())();
  }

 private:
  CLI::App* add_run(const char* name, const char* help) {
    CLI::App* command =
        add_job_command(app_, name, help, "Where to write the outputs (default hearsay-out)", job_);
    command->add_flag("--resume", job_.resume, "Resume from the checkpoints under --out");
    add_log_options(*command, console_);
    return command;
  }

  void add_runs() {
    actions_[add_run("train", "Train on this machine, one process for each node")] = [this] {
      return train_command(job_, console_);
    };
    CLI::App* simulate = add_run("simulate", "Simulate a job in one process, in virtual time");
    simulate->add_flag("--trace", job_.traces,
                       "Write trace.txt, and draw the messages in the report");
    actions_[simulate] = [this] { return simulate_command(job_, console_); };

    CLI::App* launch =
        add_run("launch", "Start a job's nodes over ssh, monitor them and collect the results");
    add_option(*launch, "--program", "PATH",
               "The path of hearsay on the hosts (default: the same path as here)",
               [this](const std::string& path) { launch_.program = path; });
    add_option(*launch, "--dir", "DIR",
               "The job's directory on the hosts (default: the same as here)",
               [this](const std::string& path) { launch_.directory = path; });
    add_option(*launch, "--ssh-config", "FILE",
               "An ssh configuration file to use in place of ~/.ssh/config",
               [this](const std::string& path) { launch_.ssh_config = path; });
    actions_[launch] = [this] { return launch_command(job_, launch_, console_); };

    CLI::App* node = add_run(
        "node", "Run a node: of a fixed list of hosts, or of a cluster that nodes may join");
    add_option(
        *node, "--id", "K|A-B",
        "This node's id, from 0, or a range of ids (default: from mpirun, srun or Kubernetes)",
        [this](const std::string& ids) { ids_ = ids; });
    add_shortcuts(*node, node_shortcuts, job_.settings);
    node->add_flag("--probabilities", job_.gives_probabilities,
                   "On a stream, print each class's probability");
    add_join_option(*node, "Join through this member, or a name of many; may be repeated",
                    job_.settings);
    actions_[node] = [this] { return node_command(job_, ids_, console_); };

    for (CLI::App* command : {launch, node}) {
      add_option(*command, "--metrics", "[HOST:]PORT",
                 "Serve /metrics and /healthz (default host 127.0.0.1)",
                 [this](const std::string& address) { job_.metrics = address; });
    }
  }

  void add_cluster_tools() {
    CLI::App* status = add_job_command(
        app_, "status", "Show each running node's state, progress and links", nullptr, job_);
    add_join_option(*status, "Ask this member for the others; may be repeated", job_.settings);
    status->add_flag("--json", as_json_, "Print JSON");
    actions_[status] = [this] { return status_command(job_, as_json_); };

    CLI::App* keygen = app_.add_subcommand("keygen", "Write a new cluster key");
    keygen->add_option("FILE", file_, "The key file to create; it must not exist yet")
        ->required()
        ->type_name("");
    CLI::Option* add =
        keygen->add_flag("--add")->description("Add a new key to an existing FILE instead");
    CLI::Option* retire = keygen->add_flag("--retire")
                              ->description("Remove all but the newest key from FILE instead")
                              ->excludes(add);
    actions_[keygen] = [this, add, retire] {
      if (*add) {
        add_key(file_);
      } else if (*retire) {
        retire_old_keys(file_);
      } else {
        write_new_key(file_);
      }
      return ExitCode::finished;
    };

    CLI::App* graph = add_job_command(
        app_, "graph", "Print the degrees, diameter and spectral gap of a job's network",
        "Also write graph.json here", job_);
    graph->add_flag("--json", as_json_, "Print JSON, with every node's figures");
    actions_[graph] = [this] { return graph_command(job_, as_json_, console_); };

    CLI::App* report = app_.add_subcommand("report", "Compare several runs in one HTML page");
    report->add_option("DIR", data_, "The runs' output directories")->required()->type_name("");
    add_option(*report, "--out", "FILE", "Where to write the page (default hearsay-report.html)",
               [this](const std::string& path) { job_.out = path; });
    actions_[report] = [this] {
      return report_command(data_, job_.out.value_or("hearsay-report.html"));
    };

    actions_[add_chaos_command(app_, chaos_)] = [this] { return chaos_command(chaos_); };
  }

  void add_data_tools() {
    CLI::App* inspect =
        app_.add_subcommand("inspect", "Show how data files are read, and write their schema");
    inspect->add_option("DATA", data_, "Data files, or schemas to merge")
        ->required()
        ->type_name("FILE");
    add_option(*inspect, "--out", "FILE", "Write the combined schema of the files here",
               [this](const std::string& path) { job_.out = path; });
    add_option(*inspect, "--loss", "NAME", "The job's loss, if the labels do not show its kind",
               [this](const std::string& name) {
                 job_.settings.push_back({"model.loss", name, "--loss"});
               });
    add_settings(*inspect, job_);
    actions_[inspect] = [this] { return inspect_command(data_, job_); };

    actions_[add_generate_command(app_, generate_)] = [this] {
      return generate_command(generate_);
    };
  }

  void add_model_tools() {
    CLI::App* explain =
        app_.add_subcommand("explain", "List a model's weights by name, largest effects first");
    explain->add_option("MODEL", file_, "A model.json")->required()->type_name("FILE");
    explain->add_flag("--all", explain_.lists_all, "List every weight, and not only the largest");
    explain->add_flag("--json", explain_.as_json, "Print every weight as JSON");
    explain->add_flag("--csv", explain_.as_csv, "Print every weight as CSV")->excludes("--json");
    actions_[explain] = [this] { return explain_command(file_, explain_, console_); };

    CLI::App* predict = app_.add_subcommand("predict", "Print a model's prediction for each row");
    predict->add_option("MODEL", file_, "A model.json")->required()->type_name("FILE");
    predict->add_option("DATA", data_, "Rows, with or without labels")
        ->required()
        ->expected(1)
        ->type_name("FILE");
    predict->add_flag("--probabilities", predict_.gives_probabilities,
                      "Print each class's probability, as CSV with a header");
    constexpr const char* how_written = "Say how the file is written, as with data.decimal=comma";
    add_option(*predict, "--keep", "COLUMNS",
               "Copy these columns, such as an id, beside each prediction",
               [this](const std::string& columns) { predict_.keep.push_back(columns); });
    add_set_option(*predict, how_written, predict_.settings);
    actions_[predict] = [this] {
      return predict_command(file_, data_.front(), predict_, console_);
    };

    CLI::App* to_liblinear = app_.add_subcommand("export", "Print a model in LIBLINEAR's format");
    to_liblinear->add_option("MODEL", file_, "A model.json")->required()->type_name("FILE");
    to_liblinear
        ->add_option("DATA", data_, "Print these rows instead, converted for the exported model")
        ->expected(0, 1)
        ->type_name("FILE");
    add_option(*to_liblinear, "--out", "FILE", "Write to this file instead of standard output",
               [this](const std::string& path) { job_.out = path; });
    add_set_option(*to_liblinear, how_written, job_.settings);
    actions_[to_liblinear] = [this] {
      return export_command(file_, data_.empty() ? std::nullopt : std::optional(data_.front()),
                            job_, console_);
    };
  }

  void add_documents() {
    const auto add = [this](const char* name, const char* help,
                            std::string (*write)(const CLI::App&)) {
      actions_[app_.add_subcommand(name, help)] = [this, write] {
        fmt::print("{}", write(app_));
        return ExitCode::finished;
      };
    };
    add("completion", "Print a bash completion script", bash_completion);
    add("man", "Print the manual page, in roff", man_page);
    app_.set_version_flag("--version", fmt::format("hearsay {}", version()));
  }

  Console& console_;
  CLI::App app_{"Hearsay learns across machines without a coordinator.", "hearsay"};
  std::map<const CLI::App*, std::function<ExitCode()>> actions_;

  JobArguments job_;
  LaunchArguments launch_;
  ChaosArguments chaos_;
  GenerateArguments generate_;
  PredictArguments predict_;
  ExplainArguments explain_;
  std::optional<std::string> ids_;
  std::string file_;
  std::vector<std::string> data_;
  bool as_json_ = false;
};

}  // namespace

ExitCode run_command_line(std::span<char*> arguments, Console& console) {
  return Commands(console).run(arguments);
}

}  // namespace hearsay::internal::cli
