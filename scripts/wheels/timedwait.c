// Stands in for pthread_cond_timedwait in the wheels' Fast DDS.
//
// The wheels are built for a C library that cannot wait on the steady clock, so C++ converts each deadline to the wall clock.
// "For ever" then overflows to a time before 1970, which is refused without unlocking the mutex. Fast DDS tries again and again,
// and the thread that it waits for never gets the mutex. That hangs a node that ends while it hears of a peer's end.
#include <pthread.h>
#include <time.h>

int repaired_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
  struct timespec soon = {.tv_sec = time(NULL) + 2};
  return pthread_cond_timedwait(condition, mutex, deadline->tv_sec < 0 ? &soon : deadline);
}
