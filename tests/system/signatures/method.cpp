// A method that compiles as it is. tests/system/signatures/run breaks one signature at a time.

#include <hearsay/algorithm.h>

using namespace hearsay;

struct Ping {
  void serialize(auto& /*archive*/) {}
};

struct Pinger {
  using Message = std::variant<Ping>;

  explicit Pinger(methods::Environment& /*node*/) {}
  void take_turn(Outbox<Message>& /*outbox*/) {}
  void on(NodeId /*from*/, Ping /*ping*/, Outbox<Message>& /*outbox*/) {}
  void on_peer(NodeId /*peer*/, PeerNews /*news*/, auto& /*mail*/) {}
  methods::MethodState state() const { return {}; }
  methods::Matrix answer() const { return {}; }
};

Algorithm pinger() { return make_algorithm<Pinger>("pinger"); }
