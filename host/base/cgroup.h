/* The limits that control groups, of either version, put on this process. */
#ifndef TRAPEZE_BASE_CGROUP_H
#define TRAPEZE_BASE_CGROUP_H

/* Each is the least over the process's group and those above it, and infinite where there is no
 * limit. `root` goes in front of /proc and /sys: it is "" but in tests. */
double cgroup_free_memory(const char *root);
double cgroup_cores(const char *root);

/* The number after `key` on the first line that starts with it, in a file of /proc or /sys; NaN
 * where there is none. */
double kernel_number(const char *folder, const char *file, const char *key);

#endif
