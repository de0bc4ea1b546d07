/* A small CFA635 receive parser, which stands for the one in your driver. */
#ifndef RECEIVER_H
#define RECEIVER_H

#include <stddef.h>
#include <stdint.h>

enum { RECEIVER_MAX_DATA = 22 };

typedef void (*packet_handler)(uint8_t type, const uint8_t* data, size_t size);

struct receiver {
  uint8_t held[RECEIVER_MAX_DATA + 4];
  size_t count;
};

void receiver_take(struct receiver* receiver, uint8_t byte, packet_handler handler);

#endif
