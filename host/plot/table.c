#include "host/plot/table.h"

#include <ctype.h>

/* A case gives its fields plain names. One changed since then must not split the header. */
static void append_column(Text *csv, const char *name, const char *suffix) {
    text_append(csv, ",");
    for (const char *at = name; *at; at++)
        text_append(csv, "%c", isalnum((unsigned char)*at) || *at & 0x80 ? *at : '_');
    text_append(csv, "%s", suffix);
}

static bool append_series(ResultReader *reader, const View *view, Arena *arena, Text *csv,
                          Error *error) {
    static const char *const suffixes[] = {
        [SERIES_INTEGRAL] = "_integral", [SERIES_MIN] = "_min", [SERIES_MAX] = "_max"};
    const ResultInfo *info = result_info(reader);
    const double *columns[SERIES_COUNT * 2 * MAX_FIELDS];
    int count = SERIES_COUNT * view->variable_count;
    for (int column = 0; column < count; column++) {
        int variable = view->variables[column / SERIES_COUNT];
        Series series = column % SERIES_COUNT;
        append_column(csv, info->variables[variable].name, suffixes[series]);
        if (!(columns[column] = view_history(reader, view, variable, series, arena, error)))
            return false;
    }
    for (int64_t row = 0; row < view->record_count; row++) {
        text_append(csv, "\n%s", text_of_number(info->times[view->records[row]]).text);
        for (int column = 0; column < count; column++)
            text_append(csv, ",%s", text_of_number(columns[column][row]).text);
    }
    return true;
}

static void append_rows(Text *csv, int axes, double time, const Grid *sections, int count) {
    ShortText time_text = text_of_number(time);
    for (int64_t point = 0; point < section_points(sections); point++) {
        text_append(csv, "\n%s", time_text.text);
        int64_t rest = point;
        for (const GridAxis *axis = sections->axes; axis < sections->axes + axes; axis++) {
            text_append(csv, ",%.15g", axis->coordinates[rest % axis->count]);
            rest /= axis->count;
        }
        for (int i = 0; i < count; i++)
            text_append(csv, ",%.17g", sections[i].values[point]);
    }
}

static bool append_section(ResultReader *reader, const View *view, int64_t record, const Cut *cut,
                           int64_t most_points, Text *csv, Error *error) {
    const ResultInfo *info = result_info(reader);
    Arena arena = {0};
    Grid sections[2 * MAX_FIELDS] = {0};
    bool done = true;
    for (int i = 0; done && i < view->variable_count; i++)
        done = section_read(reader, view->variables[i], record, cut, most_points, &arena,
                            &sections[i], error);
    if (done)
        append_rows(csv, info->axes, info->times[record], sections, view->variable_count);
    arena_free(&arena);
    return done;
}

static bool append_values(ResultReader *reader, const View *view, int64_t most_points, Text *csv,
                          Error *error) {
    const ResultInfo *info = result_info(reader);
    text_append(csv, "%.*s", 2 * info->axes, ",x,y,z");
    for (int i = 0; i < view->variable_count; i++)
        append_column(csv, info->variables[view->variables[i]].name, "");
    Cut cuts[MAX_CUTS];
    int cut_count = view_cuts(info, view, cuts);
    for (int64_t i = 0; i < view->record_count * cut_count; i++)
        if (!append_section(reader, view, view->records[i / cut_count], &cuts[i % cut_count],
                            most_points, csv, error))
            return false;
    return true;
}

bool table_of_view(ResultReader *reader, const View *view, int64_t most_points, Text *csv,
                   Error *error) {
    Arena arena = {0};
    text_append(csv, "time");
    bool done = view->series ? append_series(reader, view, &arena, csv, error)
                             : append_values(reader, view, most_points, csv, error);
    text_append(csv, "\n");
    arena_free(&arena);
    return done && (!csv->failed || OUT_OF_MEMORY(error));
}
