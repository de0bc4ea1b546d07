// The symbolic link by which clients find the pty.
#pragma once

#include <sys/stat.h>

#include <string>

namespace lcdspec {

// It is made under another name, so that the control channel can be ready before anybody sees it.
// Failures are InputErrors.
class PublishedLink {
 public:
  // Refuses a `path` that holds anything but the stale link of an emulator that was killed.
  PublishedLink(std::string path, const std::string& pty);
  PublishedLink(const PublishedLink&) = delete;
  PublishedLink& operator=(const PublishedLink&) = delete;

  // Removes the link, unless something else has taken its place.
  ~PublishedLink();

  const struct stat& identity() const { return identity_; }

  void publish();

 private:
  [[noreturn]] void fail() const;

  std::string path_;      // as the user wrote it
  std::string absolute_;  // a library's host may change its working folder
  std::string current_;
  struct stat identity_ {};
  bool replaces_stale_ = false;
};

}  // namespace lcdspec
