/* Puts a problem's words, maps and clocks on the device, in the problem's precision. */
#include <stdlib.h>
#include <string.h>

#include "kernels/cuda/lattice.h"
#include "kernels/cuda/words.h"

enum { MAP_ALIGNMENT = 128, PIECE_POINTS = 1 << 18 };

/* Where a map starts among the maps; for map_count, where they end. */
static double map_offset(const Problem *problem, Layers slab, int map) {
    double offset = 0;
    for (int i = 0; i < map; i++) {
        Box box = map_box(problem, slab, &problem->maps[i]);
        double bytes = (double)box.count[0] * (double)box.count[1] * (double)box.count[2] *
                       (double)problem_real_size(problem);
        offset += ceil(bytes / MAP_ALIGNMENT) * MAP_ALIGNMENT;
    }
    return offset;
}

static size_t clock_bytes(const Problem *problem, int rows) {
    return (size_t)rows * (size_t)problem->clock_count * problem_real_size(problem);
}

Footprint cuda_coefficients_footprint(const Problem *problem, const BackendOptions *options) {
    double clocks = (double)clock_bytes(problem, BATCH_STEPS);
    double words = (double)sizeof(Word) * cuda_plan_words(problem).count + sizeof(Cursor);
    return (Footprint){clocks,
                       clocks + words + map_offset(problem, options->slab, problem->map_count)};
}

/* `to` may be `from`. */
static void narrow(const Problem *problem, void *to, const double *from, size_t count) {
    if (problem->precision == PRECISION_DOUBLE) {
        memmove(to, from, count * sizeof *from);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        float number = (float)from[i];
        memcpy((char *)to + i * sizeof number, &number, sizeof number);
    }
}

static char *map_address(const Lattice *lattice, int map) {
    return lattice->maps + (size_t)map_offset(lattice->problem, lattice->options.slab, map);
}

/* In pieces along its slowest axis, so that the host never holds a whole map. */
static bool load_map(const Lattice *lattice, int map, Error *error) {
    const Problem *problem = lattice->problem;
    Box box = map_box(problem, lattice->options.slab, &problem->maps[map]), piece = box;
    int axis = box.count[2] > 1 ? 2 : box.count[1] > 1;
    int64_t slice = box.count[0] * box.count[1] * box.count[2] / box.count[axis];
    int64_t most =
        PIECE_POINTS / slice < box.count[axis] ? PIECE_POINTS / slice + 1 : box.count[axis];
    double *values = malloc((size_t)(most * slice) * sizeof *values);
    char *to = map_address(lattice, map);
    bool ok = values || OUT_OF_MEMORY(error);
    for (int64_t done = 0; ok && done < box.count[axis]; done += most) {
        piece.first[axis] = box.first[axis] + done;
        piece.count[axis] = box.count[axis] - done < most ? box.count[axis] - done : most;
        size_t count = (size_t)(piece.count[axis] * slice),
               bytes = count * problem_real_size(problem);
        ok = problem->sample_map(problem->context, map, &piece, values) || OUT_OF_MEMORY(error);
        if (ok)
            narrow(problem, values, values, count);
        ok = ok && cuda_upload(to, values, bytes, lattice->stream, error);
        to += bytes;
    }
    free(values);
    return ok;
}

bool cuda_load_maps(Lattice *lattice, Error *error) {
    bool ok = cuda_enter(lattice, error);
    for (int map = 0; ok && map < lattice->problem->map_count; map++)
        ok = load_map(lattice, map, error);
    return ok;
}

static bool load_words(Lattice *lattice, Error *error) {
    WordPlan plan = cuda_plan_words(lattice->problem);
    NodeArguments *arguments = &lattice->arguments;
    Word *words = calloc((size_t)plan.count + INLINE_WORDS, sizeof *words), *on_device = NULL;
    if (!words)
        return OUT_OF_MEMORY(error);
    cuda_write_words(lattice->problem, words);
    for (int map = 0; map < lattice->problem->map_count; map++)
        words[plan.maps + map].address = map_address(lattice, map);
    memcpy(arguments->words, words, sizeof arguments->words);
    size_t bytes = (size_t)plan.count * sizeof *words;
    bool ok = cuda_own_device(&lattice->owner, &on_device, bytes, error) &&
              cuda_upload(on_device, words, bytes, lattice->stream, error);
    arguments->all_words = on_device;
    free(words);
    return ok;
}

static bool open_clocks(Lattice *lattice, Error *error) {
    Owner *owner = &lattice->owner;
    size_t bytes = clock_bytes(lattice->problem, BATCH_STEPS);
    lattice->clock_row = calloc((size_t)lattice->problem->clock_count + 1, sizeof(double));
    bool ok = (lattice->clock_row || OUT_OF_MEMORY(error)) &&
              cuda_own_device(owner, &lattice->cursor, sizeof(Cursor), error) &&
              cuda_own_device(owner, &lattice->clocks, bytes, error) &&
              cuda_own_pinned(owner, &lattice->host_clocks, bytes, error) &&
              cuda_own_event(owner, &lattice->clocks_sent, cudaEventDisableTiming, error);
    lattice->arguments.cursor = lattice->cursor;
    lattice->arguments.clocks = lattice->clocks;
    return ok;
}

bool cuda_open_coefficients(Lattice *lattice, Error *error) {
    const Problem *problem = lattice->problem;
    size_t map_bytes = (size_t)map_offset(problem, lattice->options.slab, problem->map_count);
    return cuda_own_device(&lattice->owner, &lattice->maps, map_bytes, error) &&
           load_words(lattice, error) && cuda_load_maps(lattice, error) &&
           open_clocks(lattice, error);
}

/* The wait is for the last table to leave the pinned buffer. Its batch is only then beginning, so
 * the device has work while the host fills the next. */
bool cuda_send_clocks(Lattice *lattice, int64_t step, int count, Error *error) {
    const Problem *problem = lattice->problem;
    if (problem->clock_count == 0)
        return true;
    if (!CHECK(cudaEventSynchronize(lattice->clocks_sent)))
        return false;
    for (int row = 0; row < count; row++) {
        problem->read_clocks(problem->context, step + row, lattice->clock_row);
        narrow(problem, (char *)lattice->host_clocks + clock_bytes(problem, row),
               lattice->clock_row, (size_t)problem->clock_count);
    }
    return CHECK(cudaMemcpyAsync(lattice->clocks, lattice->host_clocks, clock_bytes(problem, count),
                                 cudaMemcpyHostToDevice, lattice->stream)) &&
           CHECK(cudaEventRecord(lattice->clocks_sent, lattice->stream));
}
