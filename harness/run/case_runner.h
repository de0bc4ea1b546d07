// Carries out the steps of one case.
#pragma once

#include "harness/scenario/scenario.h"
#include "harness/session/session.h"

namespace lcdspec {

// A result that names the case, and has no verdict yet.
CaseResult result_for(const Case& item);

// What the case would send, whichever way the module took it.
Hazards hazards_of(const Case& item, const Profile& profile, unsigned baud);

// Runs the case on a module in the known state, and gives `result` its verdict. Returns the
// Mismatch of a failure, after which the session needs to recover. BenchError and Interrupted pass
// through.
std::optional<Mismatch> run_case(Session& session, const Case& item, CaseResult& result);

Failure failure_of(const Mismatch& mismatch, Session& session);

}  // namespace lcdspec
