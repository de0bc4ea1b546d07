// Mutation and crossover of a WireInput that know what a packet is. Linking this gives them to
// libFuzzer. Plain mutation leaves a right CRC once in 65,536 times; these usually repair it.
#pragma once

#include "lcdspec/bytes.h"

extern "C" {

std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                    unsigned seed);

std::size_t LLVMFuzzerCustomCrossOver(const std::uint8_t* first, std::size_t first_size,
                                      const std::uint8_t* second, std::size_t second_size,
                                      std::uint8_t* out, std::size_t max_size, unsigned seed);
}
