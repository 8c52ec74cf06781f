// An HTTP service that predicts clicks and learns from what happens. README.md says how to run it.

#include <csignal>
#include <iostream>
#include <span>
#include <thread>

#include <hearsay/hearsay.h>
#include <httplib.h>
#include <nlohmann/json.hpp>

namespace {

using Json = nlohmann::json;

/// The fields are views into `features`. A null is a missing value.
std::vector<hearsay::Field> record_of(const Json& features) {
  std::vector<hearsay::Field> record;
  for (const auto& [name, value] : features.get_ref<const Json::object_t&>()) {
    if (value.is_number()) {
      record.emplace_back(name, value.get<double>());
    } else if (value.is_boolean()) {
      record.emplace_back(name, value.get<bool>() ? "true" : "false");
    } else if (value.is_null()) {
      record.emplace_back(name, "");
    } else {
      record.emplace_back(name, value.get_ref<const std::string&>());
    }
  }
  return record;
}

/// `answer` takes the request's JSON and returns the reply's.
httplib::Server::Handler route(auto answer) {
  return [answer](const httplib::Request& request, httplib::Response& response) {
    Json reply;
    try {
      reply = answer(request.method == "GET" ? Json() : Json::parse(request.body));
    } catch (const std::exception& error) {
      response.status = 400;
      reply = {{"error", error.what()}};
    }
    response.set_content(reply.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n",
                         "application/json");
  };
}

void add_routes(httplib::Server& server, hearsay::Node& node) {
  server.Post("/predict", route([&node](const Json& body) {
                const auto record = record_of(body.at("features"));
                const hearsay::Prediction prediction = node.predict(record);
                if (!prediction.is_valid()) {
                  node.model().check(record);  // It throws, and names the cause.
                }
                return Json{{"probability", prediction.probability()}};
              }));
  server.Post("/feedback", route([&node](const Json& body) {
                // Answering matters more than learning from every row.
                return Json{{"queued", node.observe(record_of(body.at("features")),
                                                    body.at("label"), hearsay::WhenFull::shed)}};
              }));
  server.Get("/statistics", route([&node](const Json& /*body*/) {
               const hearsay::Statistics now = node.statistics();
               return Json{{"members", now.members},         {"learned_rows", now.learned_rows},
                           {"shed_rows", now.shed_rows},     {"recent_loss", now.recent_loss},
                           {"has_resumed", now.has_resumed}, {"address", node.address()}};
             }));
}

hearsay::NodeOptions options_from(std::span<char*> flags) {
  hearsay::NodeOptions options{.hashed_features = 1U << 16U};
  for (; !flags.empty(); flags = flags.subspan(2)) {
    const std::string flag = flags[0];
    const std::string value =
        flags.size() > 1 ? flags[1] : throw hearsay::InputError(flag + " needs a value");
    if (flag == "--model") {
      options.initial = hearsay::Model::load(value);
      options.hashed_features = 0;
    } else if (flag == "--listen") {
      options.listen = value;
    } else if (flag == "--join") {
      options.join.push_back(value);
    } else if (flag == "--key") {
      options.key_file = value;
    } else if (flag == "--out") {
      options.out = value;
    } else {
      throw hearsay::InputError("there is no flag " + flag);
    }
  }
  options.on_log = [](const hearsay::LogRecord& record) { std::cerr << record.text + "\n"; };
  return options;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::span words(argv, static_cast<std::size_t>(argc));
  if (words.size() < 2) {
    std::cerr << "Usage: click_service HTTP_PORT [--model FILE] [--listen HOST:PORT]\n"
                 "                     [--join HOST:PORT] [--key FILE] [--out DIRECTORY]\n";
    return 2;
  }
  // Threads inherit the mask, so only sigwait() below receives these signals.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  hearsay::Node node(options_from(words.subspan(2)));
  httplib::Server server;
  server.set_tcp_nodelay(true).set_payload_max_length(1U << 20U);
  add_routes(server, node);
  if (!server.bind_to_port("127.0.0.1", std::stoi(words[1]))) {
    throw hearsay::InputError(std::string("cannot listen on port ") + words[1]);
  }
  std::jthread serving([&server] { server.listen_after_bind(); });
  while (!server.is_running()) {
    std::this_thread::yield();  // stop() has no effect until then.
  }

  int signal = 0;
  sigwait(&signals, &signal);
  server.stop();
  serving.join();
  node.flush();  // It learns from the queued feedback before it leaves.
  return node.stop().status == hearsay::Status::failed ? 1 : 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
