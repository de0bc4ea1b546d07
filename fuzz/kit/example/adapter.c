#include <lcdspec/parser_fuzz.h>

#include "receiver.h"

static struct receiver receiver;

void lcdspec_parser_reset(void) { receiver.count = 0; }

void lcdspec_parser_poll(void) {
  uint8_t byte;
  while (lcdspec_read(&byte, 1) == 1) {
    receiver_take(&receiver, byte, lcdspec_packet);
  }
}
