#include "host/plot/view.h"

bool view_is_history(const ResultInfo *info, const View *view) {
    int axes[3];
    return view->series || free_axes(info, &view->cut, axes) == 0;
}

int view_cuts(const ResultInfo *info, const View *view, Cut cuts[MAX_CUTS]) {
    int axes[3];
    cuts[0] = view->cut;
    if (free_axes(info, &view->cut, axes) < 3)
        return 1;
    for (int axis = 0; axis < 3; axis++) {
        Cut *cut = &cuts[2 - axis];
        *cut = (Cut){0};
        cut->fixed[axis] = true;
        cut->at[axis] = info->coordinates[axis][info->nodes[axis] / 2];
    }
    return MAX_CUTS;
}

static double *allocate_numbers(Arena *arena, int64_t count, Error *error) {
    double *numbers = arena_allocate(arena, (size_t)count, sizeof *numbers);
    if (!numbers)
        (void)OUT_OF_MEMORY(error);
    return numbers;
}

const double *view_times(const ResultInfo *info, const View *view, Arena *arena, Error *error) {
    double *times = allocate_numbers(arena, view->record_count, error);
    for (int64_t i = 0; times && i < view->record_count; i++)
        times[i] = info->times[view->records[i]];
    return times;
}

static bool read_point(ResultReader *reader, const View *view, int variable, int64_t record,
                       double *value, Error *error) {
    Arena arena = {0};
    Grid point;
    bool done = section_read(reader, variable, record, &view->cut, 1, &arena, &point, error);
    if (done)
        *value = point.values[0];
    arena_free(&arena);
    return done;
}

const double *view_history(ResultReader *reader, const View *view, int variable, Series series,
                           Arena *arena, Error *error) {
    double *values = allocate_numbers(arena, result_info(reader)->record_count, error);
    if (!values || (view->series && !result_read_series(reader, variable, series, values, error)))
        return NULL;
    for (int64_t i = 0; i < view->record_count; i++) {
        if (view->series)
            values[i] = values[view->records[i]];
        else if (!read_point(reader, view, variable, view->records[i], &values[i], error))
            return NULL;
    }
    return values;
}
