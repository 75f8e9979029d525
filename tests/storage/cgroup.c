/* Limits read from made-up trees of /proc and /sys. */
#include "host/base/cgroup.h"

#include <math.h>
#include <stdlib.h>

#include "host/base/machine.h"
#include "tests/support/support.h"

TestSuite(cgroup, .init = scratch_enter, .fini = scratch_leave);

static void put(const char *folder, const char *file, const char *text) {
    expect_success(RUN("mkdir", "-p", folder));
    write_file(formatted("%s/%s", folder, file), text);
}

Test(cgroup, version_2_takes_the_tightest_level_and_gives_back_cached_files) {
    put("proc/self", "cgroup", "0::/job/step\n");
    put("sys/fs/cgroup/job/step", "memory.max", "max\n");
    put("sys/fs/cgroup/job/step", "cpu.max", "250000 100000\n");
    put("sys/fs/cgroup/job", "cpu.max", "max 100000\n");
    put("sys/fs/cgroup/job", "memory.max", "1000\n");
    put("sys/fs/cgroup/job", "memory.current", "700\n");
    put("sys/fs/cgroup/job", "memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n");
    cr_assert_eq(cgroup_free_memory("."), 600);
    cr_assert_eq(cgroup_cores("."), 2.5);
}

Test(cgroup, version_1_in_a_container_that_sees_its_group_at_the_mount_point) {
    put("proc/self", "cgroup", "5:cpuset:/\n4:memory:/docker/a1\n2:cpu,cpuacct:/docker/a1\n0::/\n");
    put("sys/fs/cgroup/memory", "memory.limit_in_bytes", "5000\n");
    put("sys/fs/cgroup/memory", "memory.usage_in_bytes", "1000\n");
    put("sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "50000\n");
    put("sys/fs/cgroup/cpu", "cpu.cfs_period_us", "100000\n");
    cr_assert_eq(cgroup_free_memory("."), 4000);
    cr_assert_eq(cgroup_cores("."), 0.5);
}

Test(cgroup, no_limit_is_infinite) {
    cr_assert(isinf(cgroup_free_memory(".")));
    put("proc/self", "cgroup", "4:memory:/\n1:cpu:/\n");
    put("sys/fs/cgroup/memory", "memory.limit_in_bytes", "9223372036854771712\n");
    put("sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "-1\n");
    cr_assert(isinf(cgroup_free_memory(".")) && isinf(cgroup_cores(".")));
}

Test(cgroup, the_environment_chooses_the_threads_first) {
    setenv("SLURM_CPUS_PER_TASK", "5", 1);
    setenv("OMP_NUM_THREADS", "7,2", 1);
    cr_assert_eq(machine_threads(), 7);
    setenv("OMP_NUM_THREADS", "many", 1);
    cr_assert_eq(machine_threads(), 5);
}
