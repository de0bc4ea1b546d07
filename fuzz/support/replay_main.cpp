// Stands in for a fuzzing engine: gives the target each file, and each file of each folder, once.
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <set>
#include <vector>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace {

namespace fs = std::filesystem;

std::set<fs::path> files_named_by(int count, char** arguments) {
  std::set<fs::path> files;
  for (int index = 1; index < count; ++index) {
    if (fs::is_directory(arguments[index])) {
      files.insert(fs::directory_iterator(arguments[index]), fs::directory_iterator());
    } else if (arguments[index][0] != '-') {  // the engine's options mean nothing here
      files.emplace(arguments[index]);
    }
  }
  return files;
}

void replay(const fs::path& path) {
  // Of the exact size, so that a sanitizer sees any read past the end.
  std::vector<std::uint8_t> input(fs::file_size(path));
  std::ifstream file;
  file.exceptions(std::ios::failbit);
  file.open(path, std::ios::binary);
  file.read(reinterpret_cast<char*>(input.data()), std::ssize(input));
  LLVMFuzzerTestOneInput(input.data(), input.size());
}

}  // namespace

int main(int count, char** arguments) try {
  const std::set<fs::path> files = files_named_by(count, arguments);
  if (files.empty()) {
    std::fputs("No input: name files or folders to replay.\n", stderr);
    return 2;
  }
  for (const fs::path& path : files) {
    std::fprintf(stderr, "%s\n", path.c_str());
    replay(path);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
