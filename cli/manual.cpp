#include "cli/manual.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "actors/learner/registry.h"
#include "hearsay/hearsay.h"
#include "runtime/job/keys.h"
#include "runtime/job/names.h"

namespace hearsay::internal::cli {
namespace {

std::string to_roff(std::string_view text) {
  std::string safe = "\\&";
  for (const char character : text) {
    safe += character == '-' ? "\\-" : std::string(1, character);
  }
  return safe;
}

std::vector<const CLI::App*> commands_of(const CLI::App& app) {
  return app.get_subcommands([](const CLI::App* command) { return !command->get_group().empty(); });
}

}  // namespace

std::string man_page(const CLI::App& app) {
  std::string page = fmt::format(
      ".TH HEARSAY 1 \"\" \"Hearsay {}\"\n.SH NAME\nhearsay \\- learn across machines without a "
      "coordinator\n"
      ".SH SYNOPSIS\n.B hearsay\n.I COMMAND\n[\\fIOPTION\\fR]...\n.SH COMMANDS\n",
      version());
  for (const CLI::App* command : commands_of(app)) {
    page += fmt::format(".SS {}\n{}.\n", command->get_name(), to_roff(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      if (option != command->get_help_ptr()) {
        page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", to_roff(option->get_name()),
                            to_roff(option->get_expected_max() > 0 && !option->get_positional()
                                        ? option->get_type_name()
                                        : ""),
                            to_roff(option->get_description()));
      }
    }
  }
  return page +
         ".SH EXIT STATUS\n0 if it finished, 1 if it failed, 2 for bad input or usage, and 3 if "
         "it\n"
         "finished with a model but nodes were lost.\n"
         ".SH SEE ALSO\nThe manual, with every job key, is in \\fIshare/doc/hearsay\\fR.\n";
}

std::string bash_completion(const CLI::App& app) {
  std::vector<std::string> names;
  std::string flags;
  for (const CLI::App* command : commands_of(app)) {
    flags += fmt::format("      {}) words='", names.emplace_back(command->get_name()));
    for (const CLI::Option* option :
         command->get_options([](const CLI::Option* one) { return one->nonpositional(); })) {
      flags += " --" + option->get_lnames().front();
    }
    flags += "' ;;\n";
  }
  std::string keys;
  const JobConfig job;
  for_each_key(job, [&](const JobKey& key, const auto&... /*rest*/) {
    keys += fmt::format(" {}=", key.name);
  });
  const auto losses = names_of(Loss{});
  return fmt::format(R"(_hearsay() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
    --algorithm) words='{}' ;;
    --loss) words='{}' ;;
    --log-level) words='debug info warning error' ;;
    --log-format) words='text json' ;;
    --set) words='{}'; compopt -o nospace 2>/dev/null ;;
  esac
  if ((COMP_CWORD == 1)); then
    words='{} --help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _hearsay hearsay
)",
                     fmt::join(algorithm_names(), " "),
                     fmt::join(losses.begin(), losses.end() - 1, " "), keys, fmt::join(names, " "),
                     flags);
}

}  // namespace hearsay::internal::cli
