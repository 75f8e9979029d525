#include "host/io/netcdf_lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int held;

void netcdf_lock(void) {
    if (held++ == 0)
        pthread_mutex_lock(&mutex);
}

void netcdf_unlock(void) {
    if (--held == 0)
        pthread_mutex_unlock(&mutex);
}
