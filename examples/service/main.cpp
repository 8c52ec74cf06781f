// An HTTP service that predicts clicks and learns from what happens. README.md says how to run it.

#include <iostream>
#include <span>
#include <sstream>

#include <hearsay/hearsay.h>
#include <httplib.h>

namespace {

constexpr std::size_t features = 4096;

/// Reads "index:value index:value ...".
std::vector<hearsay::Feature> read_row(std::istream& text) {
  std::vector<hearsay::Feature> row;
  for (char colon = 0; !(text >> std::ws).eof();) {
    hearsay::Feature& feature = row.emplace_back();
    if (!(text >> feature.index >> colon >> feature.value) || colon != ':') {
      throw hearsay::InputError("a row must be index:value pairs separated by spaces");
    }
  }
  return row;
}

/// `answer` takes the request's body and returns the reply's.
httplib::Server::Handler route(auto answer) {
  return [answer](const httplib::Request& request, httplib::Response& response) {
    std::istringstream body(request.body);
    try {
      response.set_content(answer(body) + "\n", "text/plain");
    } catch (const hearsay::InputError& error) {
      response.status = 400;
      response.set_content(error.what() + std::string("\n"), "text/plain");
    }
  };
}

void add_routes(httplib::Server& server, hearsay::Node& node) {
  server.Post("/predict", route([&node](std::istream& body) {
                return std::to_string(node.model().probabilities(read_row(body)).back());
              }));
  server.Post("/feedback", route([&node](std::istream& body) {
                double label = 0;
                if (!(body >> label)) {
                  throw hearsay::InputError("feedback is 0 or 1, then a row");
                }
                // Answering matters more than learning from every row.
                return std::string(node.observe(read_row(body), label, hearsay::WhenFull::shed)
                                       ? "queued"
                                       : "shed");
              }));
  server.Get("/statistics", route([&node](std::istream& /*body*/) {
               const hearsay::Statistics now = node.statistics();
               std::ostringstream text;
               text << "learned_rows " << now.learned_rows << "\nshed_rows " << now.shed_rows
                    << "\npeers " << now.peers.size() << "\nexchanges " << now.exchanges
                    << "\nprogressive_loss " << now.progressive_loss;
               return text.str();
             }));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::span words(argv, static_cast<std::size_t>(argc));
  if (words.size() < 3) {
    std::cerr << "Usage: click_service HTTP_PORT ID [HOST:PORT of each replica...]\n";
    return 2;
  }
  hearsay::Node node({
      .features = features,
      .hosts = {words.begin() + 3, words.end()},
      .id = static_cast<hearsay::NodeId>(std::stoul(words[2])),
      .on_peer =
          [](hearsay::NodeId peer, bool is_reachable) {
            std::cerr << "replica " << peer
                      << (is_reachable ? " is reachable\n" : " is unreachable\n");
          },
  });
  httplib::Server server;
  server.set_tcp_nodelay(true).set_payload_max_length(1U << 20U);
  add_routes(server, node);
  return server.listen("127.0.0.1", std::stoi(words[1])) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
