// A host that uses its own Asio and cpp-httplib beside a Node. scripts/check-host builds it.

#include <iostream>
#include <thread>

#include <asio.hpp>
#include <hearsay/hearsay.h>
#include <httplib.h>

int main() {
  asio::io_context io;
  asio::ip::tcp::acceptor probe(io, {asio::ip::address_v4::loopback(), 0});
  const int port = probe.local_endpoint().port();
  probe.close();
  asio::steady_timer timer(io, std::chrono::milliseconds(1));
  timer.async_wait([](std::error_code /*error*/) {});
  io.run();
  const httplib::Server unused;

  hearsay::Node first({.features = 2,
                       .metrics = std::to_string(port),
                       .settings = {{"network.insecure", "true"}},
                       .listen = "127.0.0.1:0"});
  first.observe(std::vector{1.0F, 0.0F}, 1);
  first.flush();
  const hearsay::Node second(
      {.features = 2, .settings = {{"network.insecure", "true"}}, .join = {first.address()}});
  const auto reply = httplib::Client("127.0.0.1", port).Get("/metrics");
  const bool works =
      reply && reply->status == 200 && second.predict(std::vector{1.0F, 0.0F}).value == 1;
  std::cout << "Asio " << ASIO_VERSION << " and cpp-httplib " << CPPHTTPLIB_VERSION << ": "
            << (works ? "works" : "fails") << '\n';
  return works ? 0 : 1;
}
