// The larger parts of the page. Each is empty if the run has nothing for it.
#pragma once

#include "harness/report/html.h"
#include "harness/verdict/results.h"

namespace lcdspec {

// A card for each case with this verdict.
Html failure_cards(const RunResult& run, Verdict verdict);

// Whether the case has a card, and the id of that card. `result` is one of the run's cases.
bool has_card(const CaseResult& result);
std::string card_id(const RunResult& run, const CaseResult& result);

Html reply_time_chart(const RunResult& run);

}  // namespace lcdspec
