cmake_minimum_required(VERSION 3.16)
project(parser_example C)

find_package(lcdspec REQUIRED)
lcdspec_add_parser_fuzzer(fuzz_receiver adapter.c receiver.c)
