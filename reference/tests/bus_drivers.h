// A small driver for each bus module, written as firmware is: with nothing but pins and delays.
#pragma once

#include <string_view>

#include "lcdspec/bus_pins.h"

namespace lcdspec::drivers {

using namespace std::chrono_literals;

// The defaults are right; a test spoils one.
struct Habits {
  Duration pulse = 500ns;
  bool waits_after_clear = true;
  bool makes_dummy_read = true;
  bool polls = false;
};

// Returns what was on the data lines just before E fell.
inline std::uint8_t pulse(BusPins& pins, Register target, std::optional<std::uint8_t> data,
                          Duration width) {
  pins.set(Pin::rs, target == Register::data);
  pins.set(Pin::rw, !data);
  if (data) {
    pins.set_data(*data);
  }
  pins.delay(200ns);
  pins.set(Pin::e, true);
  pins.delay(width);
  const std::uint8_t lines = pins.get_data();
  pins.set(Pin::e, false);
  pins.delay(1us);
  return lines;
}

// On a 4-bit bus.
class TextDriver {
 public:
  TextDriver(BusPins& pins, Habits habits) : pins_(pins), habits_(habits) {
    pins_.delay(40ms);
    for (const std::uint8_t nibble : Bytes{0x30, 0x30, 0x30, 0x20}) {
      pulse(pins_, Register::instruction, nibble, habits_.pulse);
      pins_.delay(5ms);
    }
    for (const std::uint8_t instruction : Bytes{0x28, 0x0C, 0x06}) {
      write(Register::instruction, instruction);
    }
    clear();
  }

  void clear() {
    write(Register::instruction, 0x01);
    if (habits_.waits_after_clear && !habits_.polls) {
      pins_.delay(2ms);
    }
  }

  void move_to(int column, int row) {
    const int address = row % 2 * 0x40 + row / 2 * 20 + column;
    write(Register::instruction, static_cast<std::uint8_t>(0x80 | address));
  }

  void print(std::string_view text) {
    for (const std::uint8_t code : bytes_of(text)) {
      write(Register::data, code);
    }
  }

  std::uint8_t read_next() {
    const std::uint8_t code = read(Register::data);
    wait();
    return code;
  }

 private:
  void write(Register target, std::uint8_t byte) {
    pulse(pins_, target, static_cast<std::uint8_t>(byte & 0xF0), habits_.pulse);
    pulse(pins_, target, static_cast<std::uint8_t>(byte << 4), habits_.pulse);
    wait();
  }

  std::uint8_t read(Register target) {
    const int high = pulse(pins_, target, std::nullopt, habits_.pulse) & 0xF0;
    return static_cast<std::uint8_t>(high | pulse(pins_, target, std::nullopt, habits_.pulse) >> 4);
  }

  void wait() {
    if (!habits_.polls) {
      pins_.delay(50us);
    }
    while (habits_.polls && (read(Register::instruction) & 0x80) != 0) {
    }
  }

  BusPins& pins_;
  Habits habits_;
};

// It keeps no copy of the screen, so it reads each byte before it changes a pixel.
class PixelDriver {
 public:
  PixelDriver(BusPins& pins, Habits habits) : pins_(pins), habits_(habits) {
    pins_.set(Pin::rst, false);
    pins_.delay(10us);
    pins_.set(Pin::rst, true);
    for (int x = 0; x < 128; x += 64) {
      for (int y = 0; y < 64; y += 8) {
        move_to(x, y);
        for (int column = 0; column < 64; ++column) {
          transfer(Register::data, 0);
        }
      }
      transfer(Register::instruction, 0x3F);
    }
  }

  void light(int x, int y) {
    move_to(x, y);
    if (habits_.makes_dummy_read) {
      transfer(Register::data, std::nullopt);
    }
    const std::uint8_t old = transfer(Register::data, std::nullopt);
    move_to(x, y);
    transfer(Register::data, static_cast<std::uint8_t>(old | 1 << y % 8));
  }

 private:
  void move_to(int x, int y) {
    pins_.set(Pin::cs1, x < 64);
    pins_.set(Pin::cs2, x >= 64);
    transfer(Register::instruction, static_cast<std::uint8_t>(0xB8 | y / 8));
    transfer(Register::instruction, static_cast<std::uint8_t>(0x40 | x % 64));
  }

  std::uint8_t transfer(Register target, std::optional<std::uint8_t> data) {
    if (!habits_.polls) {
      pins_.delay(12us);
    }
    while (habits_.polls &&
           (pulse(pins_, Register::instruction, std::nullopt, habits_.pulse) & 0x90) != 0) {
    }
    return pulse(pins_, target, data, habits_.pulse);
  }

  BusPins& pins_;
  Habits habits_;
};

}  // namespace lcdspec::drivers
