#include "connection.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

namespace recorder {

volatile bool isOpen = false;

namespace {

constexpr size_t kFirstCapacity = 256 << 10, kMostBacklog = 2 << 20, kLargestRecord = 15 << 20;
constexpr int kLastWaitMilliseconds = 100, kLastWaits = 5;

int descriptor = -1;
char* buffer = nullptr;
size_t capacity = 0, used = 0;

bool readIntervals(const char* path, Intervals& intervals) {
  const int file = ::open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) return false;
  const bool isWhole = read(file, &intervals, sizeof intervals) == sizeof intervals;
  ::close(file);
  return isWhole;
}

bool grow(size_t wanted) {
  char* larger = static_cast<char*>(realloc(buffer, wanted));
  if (!larger) return false;
  buffer = larger;
  capacity = wanted;
  return true;
}

}  // namespace

bool open(const char* path, Intervals& intervals) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  const size_t length = snprintf(address.sun_path, sizeof address.sun_path, "%s.socket", path);
  if (length >= sizeof address.sun_path || !readIntervals(path, intervals) || !AcquireExternalFD()) return false;
  descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor < 0) {
    ReleaseExternalFD();
    return false;
  }
  isOpen = connect(descriptor, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 && grow(kFirstCapacity);
  if (!isOpen) close();
  return isOpen;
}

void close() {
  isOpen = false;
  if (descriptor < 0) return;
  ::close(descriptor);
  ReleaseExternalFD();
  free(buffer);
  descriptor = -1;
  buffer = nullptr;
  capacity = used = 0;
}

bool append(RecordType type, const void* head, size_t headSize, const void* tail, size_t tailSize, bool mayGrow) {
  const uint32 header[] = {static_cast<uint32>(type), static_cast<uint32>(headSize + tailSize)};
  const size_t size = sizeof header + headSize + tailSize;
  if (used + size > capacity) send();
  mayGrow = mayGrow && used <= kMostBacklog && size <= kLargestRecord;
  if (!isOpen || (used + size > capacity && !(mayGrow && grow(used + size + kFirstCapacity)))) return false;
  memcpy(buffer + used, header, sizeof header);
  memcpy(buffer + used + sizeof header, head, headSize);
  if (tailSize > 0) memcpy(buffer + used + sizeof header + headSize, tail, tailSize);
  used += size;
  return true;
}

bool send() {
  if (!isOpen) return true;
  // An empty send fails too when the recorder has gone, which is how an idle backend finds out.
  const ssize_t sent = ::send(descriptor, buffer, used, MSG_NOSIGNAL);
  if (sent < 0 && errno != EAGAIN && errno != EINTR) isOpen = false;
  if (sent > 0) memmove(buffer, buffer + sent, used -= sent);
  return !isOpen || used == 0;
}

void sendLast() {
  pollfd waiting{descriptor, POLLOUT, 0};
  for (int turn = 0; turn < kLastWaits && !send(); turn++) poll(&waiting, 1, kLastWaitMilliseconds);
}

}  // namespace recorder
