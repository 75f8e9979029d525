#include "host/base/machine.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include <omp.h>

#include "host/base/cgroup.h"

enum { MOST_THREADS = 4096 };

/* What a resource limit leaves, given the line of /proc/self/status that counts against it. */
static double room_under(int resource, const char *used_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return HUGE_VAL;
    return (double)limit.rlim_cur - 1024 * fmax(0, kernel_number("/proc/self", "status", used_key));
}

double machine_free_memory(void) {
    double available = 1024 * kernel_number("/proc", "meminfo", "MemAvailable:");
    if (isnan(available))
        available = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double limited = fmin(room_under(RLIMIT_AS, "VmSize:"), room_under(RLIMIT_DATA, "VmData:"));
    return fmax(0, fmin(fmin(available, limited), cgroup_free_memory("")));
}

/* Or 0. OMP_NUM_THREADS may be a list, whose first item counts. */
static int count_in_environment(const char *name) {
    const char *text = getenv(name);
    long count = text ? strtol(text, NULL, 10) : 0;
    return count < 1 ? 0 : count > MOST_THREADS ? MOST_THREADS : (int)count;
}

static int allowed_cores;

/* OpenMP knows the affinity that the process began with, before it pinned this thread. */
static void count_allowed_cores(void) {
    allowed_cores = (int)fmax(1, fmin(omp_get_num_procs(), ceil(cgroup_cores(""))));
}

int machine_threads_asked(void) {
    int asked = count_in_environment("OMP_NUM_THREADS");
    return asked ? asked : count_in_environment("SLURM_CPUS_PER_TASK");
}

int machine_threads(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    int asked = machine_threads_asked();
    if (asked)
        return asked;
    pthread_once(&once, count_allowed_cores);
    return allowed_cores;
}

double machine_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
