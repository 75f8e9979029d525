#include "host/base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "host/base/text.h"

typedef char Line[PATH_MAX];

static FILE *open_in(const char *folder, const char *file) {
    Line path;
    text_format(path, sizeof path, "%s/%s", folder, file);
    return fopen(path, "re");
}

/* The numbers after `key`; NaN for a word, such as "max". */
static void read_numbers(const char *folder, const char *file, const char *key, double found[2]) {
    found[0] = found[1] = NAN;
    FILE *stream = open_in(folder, file);
    if (!stream)
        return;
    Line line;
    while (fgets(line, sizeof line, stream)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        const char *next = line + strlen(key);
        for (int i = 0; i < 2; i++) {
            const char *text = next;
            double number = text_to_number(text, &next);
            found[i] = next > text ? number : NAN;
        }
        break;
    }
    fclose(stream);
}

double kernel_number(const char *folder, const char *file, const char *key) {
    double found[2];
    read_numbers(folder, file, key, found);
    return found[0];
}

/* Cached files count as used, but the kernel gives them up when memory is asked for. */
static double free_memory_in(const char *folder, bool unified) {
    double limit = kernel_number(folder, unified ? "memory.max" : "memory.limit_in_bytes", "");
    if (!(limit < 0x1p62))
        return NAN;
    double used = kernel_number(folder, unified ? "memory.current" : "memory.usage_in_bytes", "");
    double cached =
        kernel_number(folder, "memory.stat", unified ? "inactive_file " : "total_inactive_file ") +
        kernel_number(folder, "memory.stat", unified ? "active_file " : "total_active_file ");
    return limit - fmax(0, used - fmax(0, cached));
}

static double cores_in(const char *folder, bool unified) {
    double quota[2];
    read_numbers(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", "", quota);
    if (!(quota[0] > 0))
        return NAN;
    return quota[0] / (unified ? quota[1] : kernel_number(folder, "cpu.cfs_period_us", ""));
}

static bool lists(char *controllers, const char *wanted) {
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

/* A container may see its own group at the mount point, under a longer name that leads nowhere;
 * walking up reaches it all the same. */
static double least_upwards(const char *root, const char *controller, const char *group,
                            double (*measure)(const char *folder, bool unified)) {
    Line folder;
    text_format(folder, sizeof folder, "%s/sys/fs/cgroup/%s", root, controller);
    char *below_mount = folder + strlen(folder);
    text_format(below_mount, sizeof folder - strlen(folder), "%s", group);
    double least = HUGE_VAL;
    for (;;) {
        least = fmin(least, measure(folder, controller[0] == '\0'));
        char *slash = strrchr(below_mount, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

/* A line of /proc/self/cgroup is NUMBER:CONTROLLERS:GROUP, with no controllers in version 2. */
static double least_limit(const char *root, const char *controller,
                          double (*measure)(const char *folder, bool unified)) {
    double least = HUGE_VAL;
    FILE *stream = open_in(root, "proc/self/cgroup");
    if (!stream)
        return least;
    Line line;
    while (fgets(line, sizeof line, stream)) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        bool unified = group && controllers[0] == '\0';
        if (unified || (group && lists(controllers, controller)))
            least = fmin(least, least_upwards(root, unified ? "" : controller, group, measure));
    }
    fclose(stream);
    return least;
}

double cgroup_free_memory(const char *root) {
    return least_limit(root, "memory", free_memory_in);
}

double cgroup_cores(const char *root) {
    return least_limit(root, "cpu", cores_in);
}
