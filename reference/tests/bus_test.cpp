#include <gtest/gtest.h>

#include <set>

#include "lcdspec/nt7108.h"
#include "lcdspec/st7066u.h"
#include "reference/tests/bus_drivers.h"

namespace lcdspec::bus_test {
namespace {

using namespace std::chrono_literals;
using Rules = std::set<std::string>;

Rules broken_rules(const Transcript& log) {
  Rules rules;
  for (const Finding& finding : log.findings) {
    rules.insert(finding.requirement);
  }
  return rules;
}

template <class Model>
struct DriverBench : testing::Test {
  DriverBench() { lcd.power_cycle(); }

  Model lcd;
  Transcript log;
  BusPins pins{lcd, log};
};

using St7066uDriver = DriverBench<St7066u>;
using Nt7108Driver = DriverBench<Nt7108>;

TEST_F(St7066uDriver, ThatWaitsOrPollsWritesAndReadsBack) {
  for (const bool polls : {false, true}) {
    drivers::TextDriver driver(pins, {.polls = polls});
    driver.move_to(15, 3);
    driver.print("Hello");
    driver.move_to(16, 3);
    EXPECT_EQ(driver.read_next(), 'e');
    EXPECT_EQ(driver.read_next(), 'l');
    pins.flush();
    EXPECT_EQ(lcd.state().rows()[3], "               Hello");
    EXPECT_EQ(broken_rules(log), Rules{});
  }
}

TEST_F(St7066uDriver, WithAShortEnablePulseIsCaught) {
  const drivers::TextDriver driver(pins, {.pulse = 200ns});
  EXPECT_EQ(broken_rules(log), Rules{"st7066u.timing.pulse-width"});
  EXPECT_EQ(log.findings.at(0).message, "E is high for 220 ns; the least allowed is 300 ns");
}

TEST_F(St7066uDriver, WithNoWaitAfterClearIsCaughtOnceAndStillShowsItsText) {
  drivers::TextDriver driver(pins, {.waits_after_clear = false});
  driver.print("Hi");
  ASSERT_EQ(log.findings.size(), 1U);
  EXPECT_EQ(log.findings[0].requirement, "st7066u.busy.wait");
  EXPECT_EQ(log.findings[0].offset, 12U);  // four nibbles and four bytes come before
  EXPECT_EQ(lcd.state().rows()[0], "Hi                  ");
}

TEST_F(St7066uDriver, ThatReadsStraightAfterAWriteIsCaught) {
  drivers::TextDriver driver(pins, {});
  driver.print("a");
  driver.read_next();
  pins.flush();
  EXPECT_EQ(broken_rules(log), Rules{"st7066u.read.address-first"});
}

TEST_F(St7066uDriver, ThatStopsInMidByteIsCaught) {
  const drivers::TextDriver driver(pins, {});
  drivers::pulse(pins, Register::data, 0x40, 500ns);
  pins.flush();
  EXPECT_EQ(broken_rules(log), Rules{"st7066u.bus.nibble-pair"});
}

TEST_F(St7066uDriver, WithTheShortInitialisationEndsInStep) {
  pins.delay(40ms);
  for (const std::uint8_t nibble : Bytes{0x30, 0x20, 0x80, 0x20, 0x80, 0x00, 0xC0}) {
    drivers::pulse(pins, Register::instruction, nibble, 500ns);
    pins.delay(50us);
  }
  EXPECT_TRUE(lcd.state().display_on);
  EXPECT_FALSE(lcd.awaits_low_nibble());
  EXPECT_EQ(log.unspecified, std::vector<std::string>{"st7066u.init.short-form"});
}

TEST_F(Nt7108Driver, ThatWaitsOrPollsKeepsNeighbouringPixels) {
  for (const bool polls : {false, true}) {
    drivers::PixelDriver driver(pins, {.polls = polls});
    driver.light(3, 9);
    driver.light(127, 63);
    driver.light(3, 10);
    pins.flush();
    std::vector expected(64, std::vector<bool>(128));
    expected[9][3] = expected[10][3] = expected[63][127] = true;
    EXPECT_EQ(lcd.state().pixels, expected);
    EXPECT_TRUE(lcd.state().display_on);
    EXPECT_EQ(broken_rules(log), Rules{});
  }
}

TEST_F(Nt7108Driver, WithAShortEnablePulseIsCaught) {
  const drivers::PixelDriver driver(pins, {.pulse = 400ns});
  EXPECT_EQ(broken_rules(log), Rules{"nt7108.timing.pulse-width"});
}

TEST_F(Nt7108Driver, WithNoDummyReadIsCaughtAndLosesAPixel) {
  drivers::PixelDriver driver(pins, {.makes_dummy_read = false});
  driver.light(3, 9);
  driver.light(3, 10);
  EXPECT_EQ(broken_rules(log), Rules{"nt7108.read.dummy"});
  EXPECT_FALSE(lcd.state().pixels[9][3]);
}

TEST_F(Nt7108Driver, CannotTurnTheClockBack) {
  EXPECT_THROW(pins.delay(-1ns), std::invalid_argument);
}

TEST(BusProof, NeedsAMarginOfOneResolution) {
  EXPECT_EQ(prove_at_least(300ns, 300ns, 0ns), Proof::kept);
  EXPECT_EQ(prove_at_least(300ns, 299ns, 0ns), Proof::broken);
  EXPECT_EQ(prove_at_least(300ns, 400ns, 100ns), Proof::kept);
  EXPECT_EQ(prove_at_least(300ns, 300ns, 100ns), Proof::open);
  EXPECT_EQ(prove_at_least(300ns, 200ns, 100ns), Proof::broken);
  EXPECT_EQ(prove_at_least(300ns, 0ns, 1000ns), Proof::open);
}

struct RecordedSt7066u : testing::Test {
  void send(Register target, std::uint8_t data, Duration after = 2ms) {
    lcd.advance(after);
    lcd.write(target, data, log);
  }

  void answer(Register target, std::uint8_t data, Duration after = 2ms) {
    lcd.advance(after);
    lcd.transfer({target, true, data}, log);
  }

  St7066u lcd = St7066u::following(100ns, St7066u::Start::running_8_bit);
  Transcript log;
};

TEST_F(RecordedSt7066u, ReadIsComparedOnlyOnceTheCellIsKnown) {
  send(Register::instruction, 0x80);
  answer(Register::data, 'x');
  EXPECT_EQ(lcd.tally().reads_open, 1U);
  send(Register::instruction, 0x01);
  send(Register::instruction, 0x80);
  answer(Register::data, ' ');
  EXPECT_EQ(broken_rules(log), Rules{});
  answer(Register::data, 'x');
  EXPECT_EQ(broken_rules(log), Rules{"st7066u.read.data"});
}

TEST_F(RecordedSt7066u, BusyFlagOverridesTheDatasheetsTime) {
  send(Register::instruction, 0x01);
  answer(Register::instruction, 0x00, 800us);
  send(Register::data, 'a', 5us);
  answer(Register::instruction, 0x80, 100us);
  EXPECT_EQ(broken_rules(log), Rules{});
}

TEST_F(RecordedSt7066u, AddressMayLagForOnePollOnly) {
  send(Register::instruction, 0x01);
  send(Register::data, 'a');
  answer(Register::instruction, 0x00, 40us);
  EXPECT_EQ(broken_rules(log), Rules{});
  answer(Register::instruction, 0x00);
  EXPECT_EQ(broken_rules(log), Rules{"st7066u.status.address"});
}

TEST(RecordedNt7108, IsHeldOnlyToTheShortestBusyTime) {
  Nt7108 lcd = Nt7108::following(100ns);
  Transcript log;
  for (const Duration gap : {0us, 13us, 5us}) {
    lcd.advance(gap);
    lcd.write(Register::data, 0xFF, log);
  }
  EXPECT_EQ(broken_rules(log), Rules{});
  EXPECT_EQ(lcd.tally().waits_open, 1U);
  lcd.advance(2us);
  lcd.write(Register::data, 0xFF, log);
  EXPECT_EQ(broken_rules(log), Rules{"nt7108.busy.wait"});
}

}  // namespace
}  // namespace lcdspec::bus_test
