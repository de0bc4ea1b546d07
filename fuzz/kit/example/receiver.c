#include "receiver.h"

#include <string.h>

static unsigned checksum(const uint8_t* bytes, size_t size) {
  unsigned crc = 0xFFFF;
  for (size_t index = 0; index < size; ++index) {
    crc ^= bytes[index];
    for (int bit = 0; bit < 8; ++bit) {
      crc = (crc >> 1) ^ ((crc & 1) * 0x8408);
    }
  }
  return crc ^ 0xFFFF;
}

void receiver_take(struct receiver* receiver, uint8_t byte, packet_handler handler) {
  uint8_t* held = receiver->held;
  held[receiver->count++] = byte;
  while (receiver->count >= 2) {
    const size_t length = held[1];
    size_t used = 1; /* a packet may start at the very next byte */
    if (length <= RECEIVER_MAX_DATA) {
      if (receiver->count < length + 4) {
        return;
      }
      if (checksum(held, length + 2) == held[length + 2] + 256U * held[length + 3]) {
        handler(held[0], held + 2, length);
        used = length + 4;
      }
    }
    receiver->count -= used;
    memmove(held, held + used, receiver->count);
  }
}
