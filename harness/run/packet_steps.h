// The steps of a case that only a CFA635 has.
#pragma once

#include "harness/run/case_record.h"
#include "harness/session/cfa635_session.h"

namespace lcdspec {

// Each throws Mismatch if the module does otherwise.
class PacketSteps {
 public:
  PacketSteps(Cfa635Session& session, CaseRecord& record)
      : session_(session), channel_(session.channel()), record_(record) {}

  void operator()(const step::SendCommand& step);
  void operator()(const step::Resync& step);
  void operator()(const step::SetBaud& step) { session_.set_host_baud(step.baud); }
  void operator()(const step::ExpectAnswer& step);
  void operator()(const step::ExpectSilence& step);
  void operator()(const step::ExpectTime& step);
  void operator()(const step::ExpectReport& step);
  void operator()(const step::NoteAnswer& step);

  // The last answer in words.
  std::string last_answer() const;

 private:
  // The next answer for an expectation; nothing if the module was silent.
  std::optional<Answer> next(bool patient);

  Cfa635Session& session_;
  PacketChannel& channel_;
  CaseRecord& record_;
  bool answer_claimed_ = false;                  // and still on its way
  std::deque<std::optional<Answer>> collected_;  // claimed, and waited for before a later command
  std::optional<Answer> last_;
};

}  // namespace lcdspec
