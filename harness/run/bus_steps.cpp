#include "harness/run/bus_steps.h"

#include <algorithm>

namespace lcdspec {
namespace {

struct BusStepRunner {
  BusSession& session;
  CaseRecord& record;

  void operator()(const bus_step::Write& step) const {
    for (const std::uint8_t byte : step.bytes) {
      session.write(step.target, byte);
    }
  }

  void operator()(const bus_step::ExpectRead& step) const {
    Bytes got(step.bytes.bytes.size());
    std::ranges::generate(got, [&] { return session.read(step.target); });
    compare(step.target == Register::data ? "read" : "status", step.bytes, got);
  }

  void operator()(const bus_step::ExpectBusy& step) const {
    const bool busy = (session.read(Register::instruction) & 0x80) != 0;
    if (busy != step.busy) {
      throw Mismatch(Mismatch::Kind::wrong, "busy flag", {step.busy ? "high" : "low"},
                     {busy ? "high" : "low"});
    }
    record.observed();
  }

  void operator()(const bus_step::ExpectLines& step) const {
    compare("data lines", step.byte, {session.pins().get_data()});
  }

  void operator()(const bus_step::SetPins& step) const {
    PinLevels levels = session.pins().levels();
    levels.set(step.mask, step.levels);
    session.pins().set_levels(levels);
  }

  void operator()(const bus_step::NoteRead& step) const {
    record.note(step.target == Register::data ? "read" : "status", hex(session.read(step.target)));
  }
  void operator()(const bus_step::SetWidth& step) const { session.set_four_bit(step.four_bit); }
  void operator()(const bus_step::Select& step) const { session.select(step.chips); }
  void operator()(const bus_step::Pace& step) const { session.set_pace(step.time); }

  // Nothing but ?? is a dummy read, which observes nothing.
  void compare(const std::string& field, const Pattern& due, const Bytes& got) const {
    if (!due.matches(got)) {
      throw Mismatch(Mismatch::Kind::wrong, field, {due.text()}, {Pattern::exactly(got).text()});
    }
    if (std::ranges::any_of(due.bytes, [](const auto& byte) { return byte.has_value(); })) {
      record.observed();
    }
  }
};

}  // namespace

void perform_bus_step(const bus_step::Any& step, BusSession& session, CaseRecord& record) {
  std::visit(BusStepRunner{session, record}, step);
}

}  // namespace lcdspec
