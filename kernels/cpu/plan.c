/* Chooses the threads, the depth and the tiles of a pass. None of them changes a result's bits. */
#include "kernels/cpu/lattice.h"

#include <unistd.h>

enum {
    DENSITIES_PER_THREAD = 20000, /* with fewer, waking a thread costs more than it saves */
    USUAL_DEPTH = 16,
    TILE_ROW_BYTES = 8192 /* of one density: long enough for the prefetcher to follow */
};

static int64_t extent(const Storage *storage, int axis) {
    return storage->axes[axis].end - storage->axes[axis].begin;
}

static int64_t cache_size(int name, int64_t otherwise) {
    long size = sysconf(name);
    return size > 0 ? size : otherwise;
}

/* The L2 cache, and as much of the L3 as can be counted on: a virtual machine shares it unseen. */
static int64_t cache_per_thread(int threads) {
    int64_t second = cache_size(_SC_LEVEL2_CACHE_SIZE, 512 << 10);
    int64_t third = cache_size(_SC_LEVEL3_CACHE_SIZE, 0) / threads;
    return greatest(second * 3 / 4, least(third / 2, 3 << 19));
}

/* Bands lie across the front if it has room for them, else across the axis that has most. */
static void choose_bands(Plan *plan, const Storage *storage, int threads) {
    int64_t nodes = extent(storage, 0) * extent(storage, 1) * extent(storage, 2);
    int64_t wanted = least(threads, nodes * storage->density_count / DENSITIES_PER_THREAD);
    int64_t room = 0;
    for (int role = FRONT; role >= ALONG && room < 8 * greatest(wanted, 1); role--) {
        int axis = storage->order[role];
        if (extent(storage, axis) / plan->skew[axis] > room || role == FRONT) {
            room = extent(storage, axis) / plan->skew[axis];
            plan->band_axis = axis;
        }
    }
    plan->threads = (int)greatest(1, least(wanted, room));
}

/* The two sides of a trapezoid must not meet. */
static int64_t deepest_possible(const Plan *plan, const Storage *storage) {
    int64_t depth = INT32_MAX;
    for (int index = 0; index < 3; index++) {
        const Axis *axis = &storage->axes[index];
        int64_t halo = greatest(axis->halo[0], axis->halo[1]);
        int64_t bands = index == plan->band_axis ? plan->threads : 1;
        if (halo)
            depth = least(depth, halo);
        if (halo || bands > 1)
            depth = least(depth, extent(storage, index) / plan->skew[index] / bands / 2 + 1);
    }
    return depth;
}

/* A tile and its levels span depth + 2 layers of the front, and should stay in a core's cache. */
static void choose_tiles(Plan *plan, const Storage *storage) {
    int along = storage->order[ALONG], across = storage->order[ACROSS];
    int64_t node_bytes = storage->density_count * storage->real_size;
    int64_t cache = cache_per_thread(plan->threads);
    int64_t width = TILE_ROW_BYTES / storage->real_size;
    int64_t row_bytes = least(extent(storage, along), width) * node_bytes;
    plan->tile[along] = extent(storage, along) > width ? width : 0;
    plan->tile[storage->order[FRONT]] = extent(storage, storage->order[FRONT]) > 1;
    if (extent(storage, across) == 1) {
        plan->depth = (int)greatest(4, least(USUAL_DEPTH, cache / row_bytes - 2));
        return;
    }
    plan->depth = 4;
    plan->tile[across] = greatest(4, cache / row_bytes / (plan->depth + 2) - plan->depth);
}

Plan plan_passes(const Storage *storage, const BackendOptions *options) {
    Plan plan = {.skew = {1, 1, 1}};
    int along = storage->order[ALONG];
    /* Along a row, leaning by a cache line keeps the vectors aligned. Slabs must agree on the
     * depth, so beside a halo no skew may limit it. */
    if (!storage->axes[along].halo[0] && !storage->axes[along].halo[1])
        plan.skew[along] = CACHE_LINE / storage->real_size;
    choose_bands(&plan, storage, options->threads);
    choose_tiles(&plan, storage);
    for (int role = ALONG; role <= ACROSS; role++)
        if (options->tile[role])
            plan.tile[storage->order[role]] = options->tile[role];
    if (options->depth)
        plan.depth = options->depth;
    if (options->seams) {
        plan.depth = options->depth ? options->depth : INT32_MAX;
        Plan alone = plan;
        alone.threads = 1;
        while (deepest_possible(&plan, storage) <
               least(plan.depth, deepest_possible(&alone, storage)))
            plan.threads--;
    }
    plan.depth = (int)least(least(plan.depth, MAX_ADVANCE), deepest_possible(&plan, storage));
    for (int axis = 0; axis < 3 && plan.depth == 1 && !options->tile[0]; axis++)
        plan.tile[axis] = 0;
    return plan;
}
