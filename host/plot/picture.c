/* Reads what a view shows, and arranges it as a figure. */
#include "host/plot/picture.h"

#include <string.h>

#include "host/plot/figure.h"

enum { MOST_PANELS = 48, MOST_IN_ROW = 6 };
/* Points along an axis: more than a panel has pixels, and few enough to read quickly. */
enum { MAP_POINTS = 1024, FRAME_POINTS = 512, CURVE_POINTS = 16384 };

/* Panels share these scales, so that a colour means the same in every panel and frame. */
typedef struct {
    ResultReader *reader;
    const ResultInfo *info;
    const View *view;
    Arena arena;
    Scale space[3], time;
    Scale values[2 * MAX_FIELDS], integrals[2 * MAX_FIELDS]; /* in the view's order */
    Figure figure;
} Drawing;

static Scale integral_scale(const ResultInfo *info, const ResultVariable *variable) {
    static const char *const powers[] = {"", "", "²", "³"};
    char name[LABEL_SIZE], units[LABEL_SIZE] = "";
    text_format(name, sizeof name, "integral of %s", variable->name);
    if (variable->units && info->length_units)
        text_format(units, sizeof units, "%s × %s%s", variable->units, info->length_units,
                    powers[info->axes]);
    return scale_named(name, units);
}

static void name_scales(Drawing *drawing, bool maps) {
    const ResultInfo *info = drawing->info;
    const View *view = drawing->view;
    for (int axis = 0; axis < info->axes; axis++) {
        drawing->space[axis] = scale_named((char[]){"xyz"[axis], '\0'}, info->length_units);
        drawing->space[axis].low = info->origin[axis];
        drawing->space[axis].high = info->origin[axis] + info->size[axis];
    }
    drawing->time = scale_named("t", info->time_units);
    for (int64_t i = 0; i < view->record_count; i++)
        scale_include(&drawing->time, &info->times[view->records[i]], 1);
    for (int i = 0; i < view->variable_count; i++) {
        const ResultVariable *variable = &info->variables[view->variables[i]];
        drawing->values[i] = scale_named(variable->name, variable->units);
        drawing->values[i].padded = !maps && !view->has_range;
        drawing->integrals[i] = integral_scale(info, variable);
        drawing->integrals[i].padded = true;
    }
}

/* Adds "x = 0.2 m" to a list. */
static void append_setting(char label[LABEL_SIZE], char name, double value, const char *units) {
    size_t used = strlen(label);
    text_format(label + used, LABEL_SIZE - used, "%s%c = %.6g%s%s", used ? ", " : "", name, value,
                units ? " " : "", units ? units : "");
}

static void append_time(char label[LABEL_SIZE], const ResultInfo *info, int64_t record) {
    append_setting(label, 't', info->times[record], info->time_units);
}

static void append_cut(char label[LABEL_SIZE], const ResultInfo *info, const Cut *cut) {
    for (int axis = 0; axis < info->axes; axis++)
        if (cut->fixed[axis])
            append_setting(label, (char)('x' + axis), cut->at[axis], info->length_units);
}

static bool allocate_panels(Drawing *drawing, int64_t frames, int64_t panels, int64_t curves,
                            Error *error) {
    if (panels > MOST_PANELS)
        return REFUSE(error,
                      "the picture would have %lld panels, and %d is the most; name fewer fields "
                      "or times, or write a .gif",
                      (long long)panels, MOST_PANELS);
    Figure *figure = &drawing->figure;
    figure->frame_count = (int)frames;
    figure->panel_count = (int)panels;
    figure->panels = arena_allocate(&drawing->arena, (size_t)(frames * panels), sizeof(Panel));
    Curve *all = arena_allocate(&drawing->arena, (size_t)(frames * panels * curves), sizeof *all);
    if (!figure->panels || !all)
        return OUT_OF_MEMORY(error);
    for (int64_t i = 0; i < frames * panels; i++)
        figure->panels[i].curves = all + i * curves;
    return true;
}

static bool add_history(Drawing *drawing, int shown, Series series, Panel *panel, Error *error) {
    const View *view = drawing->view;
    Curve *curve = &panel->curves[panel->curve_count++];
    curve->count = view->record_count;
    curve->x = view_times(drawing->info, view, &drawing->arena, error);
    curve->y =
        view_history(drawing->reader, view, view->variables[shown], series, &drawing->arena, error);
    if (!curve->x || !curve->y)
        return false;
    text_format(curve->name, sizeof curve->name, series == SERIES_MAX ? "maximum" : "minimum");
    Scale *scale = series == SERIES_INTEGRAL ? &drawing->integrals[shown] : &drawing->values[shown];
    scale_include(scale, curve->y, curve->count);
    panel->x = &drawing->time;
    panel->y = scale;
    append_cut(panel->title, drawing->info, &view->cut);
    return true;
}

/* A field's extremes share a panel, beside that of its integral. */
static bool arrange_histories(Drawing *drawing, Error *error) {
    const View *view = drawing->view;
    int group = drawing->figure.group = view->series ? 2 : 1;
    bool done = allocate_panels(drawing, 1, view->variable_count * group, 2, error);
    for (int shown = 0; done && shown < view->variable_count; shown++) {
        Panel *panels = &drawing->figure.panels[shown * group];
        done = add_history(drawing, shown, SERIES_MAX, &panels[group - 1], error) &&
               (!view->series || (add_history(drawing, shown, SERIES_MIN, &panels[1], error) &&
                                  add_history(drawing, shown, SERIES_INTEGRAL, &panels[0], error)));
    }
    return done;
}

static bool read_values(Drawing *drawing, int shown, int64_t record, const Cut *cut,
                        int64_t most_points, Grid *section, Error *error) {
    if (!section_read(drawing->reader, drawing->view->variables[shown], record, cut, most_points,
                      &drawing->arena, section, error))
        return false;
    scale_include(&drawing->values[shown], section->values, section_points(section));
    return true;
}

static bool add_profile(Drawing *drawing, int shown, int64_t record, Panel *panel, Error *error) {
    const Cut *cut = &drawing->view->cut;
    Grid line;
    int axes[3];
    free_axes(drawing->info, cut, axes);
    if (!read_values(drawing, shown, record, cut, CURVE_POINTS, &line, error))
        return false;
    Curve *curve = &panel->curves[panel->curve_count++];
    *curve = (Curve){.shade = drawing->info->times[record],
                     .x = line.axes[axes[0]].coordinates,
                     .y = line.values,
                     .count = section_points(&line)};
    append_time(curve->name, drawing->info, record);
    panel->x = &drawing->space[axes[0]];
    panel->y = &drawing->values[shown];
    panel->colour = &drawing->time;
    text_format(panel->title, sizeof panel->title, "%s",
                panel->curve_count == 1 ? curve->name : "");
    append_cut(panel->title, drawing->info, cut);
    return true;
}

static bool arrange_profiles(Drawing *drawing, bool animated, Error *error) {
    const View *view = drawing->view;
    int64_t frames = animated ? view->record_count : 1;
    drawing->figure.group = 1;
    if (!allocate_panels(drawing, frames, view->variable_count, view->record_count / frames, error))
        return false;
    for (int64_t i = 0; i < view->record_count; i++)
        for (int shown = 0; shown < view->variable_count; shown++) {
            Panel *panel =
                &drawing->figure.panels[(animated ? i : 0) * view->variable_count + shown];
            if (!add_profile(drawing, shown, view->records[i], panel, error))
                return false;
        }
    return true;
}

static bool add_map(Drawing *drawing, int shown, int64_t record, const Cut *cut, Panel *panel,
                    Error *error) {
    const ResultInfo *info = drawing->info;
    Grid plane;
    int axes[3];
    free_axes(info, cut, axes);
    int64_t most_points = drawing->figure.frame_count > 1 ? FRAME_POINTS : MAP_POINTS;
    if (!read_values(drawing, shown, record, cut, most_points, &plane, error))
        return false;
    panel->map = plane.values;
    for (int i = 0; i < 2; i++) {
        panel->map_axes[i] = plane.axes[axes[i]];
        panel->map_axes[i].period = info->periodic[axes[i]] ? info->size[axes[i]] : 0;
    }
    panel->x = &drawing->space[axes[0]];
    panel->y = &drawing->space[axes[1]];
    panel->colour = &drawing->values[shown];
    char where[LABEL_SIZE] = "";
    append_time(where, info, record);
    append_cut(where, info, cut);
    text_format(panel->title, sizeof panel->title, "%s at %s",
                info->variables[drawing->view->variables[shown]].name, where);
    return true;
}

/* A row holds the slices of a volume, or else a few times of one variable. */
static bool arrange_maps(Drawing *drawing, bool animated, Error *error) {
    const View *view = drawing->view;
    Cut cuts[MAX_CUTS];
    int cut_count = view_cuts(drawing->info, view, cuts);
    int64_t frames = animated ? view->record_count : 1, times = view->record_count / frames;
    bool row_of_times = view->variable_count > 1 && times <= MOST_IN_ROW;
    drawing->figure.group = cut_count > 1 ? cut_count : row_of_times ? (int)times : 1;
    int64_t panels = view->variable_count * times * cut_count;
    if (!allocate_panels(drawing, frames, panels, 0, error))
        return false;
    for (int64_t i = 0; i < frames * panels; i++) {
        int64_t record = view->records[animated ? i / panels : i / cut_count % times];
        int shown = (int)(i % panels / (times * cut_count));
        if (!add_map(drawing, shown, record, &cuts[i % cut_count], &drawing->figure.panels[i],
                     error))
            return false;
    }
    return true;
}

bool plot_view(ResultReader *reader, const View *view, PictureFormat format, Text *picture,
               Error *error) {
    const ResultInfo *info = result_info(reader);
    Drawing drawing = {.reader = reader, .info = info, .view = view};
    drawing.figure.title = info->title && *info->title ? info->title : NULL;
    int axes[3];
    bool history = view_is_history(info, view), animated = format == PICTURE_GIF;
    bool maps = !history && free_axes(info, &view->cut, axes) > 1;
    name_scales(&drawing, maps);
    bool done = history ? arrange_histories(&drawing, error)
                : maps  ? arrange_maps(&drawing, animated, error)
                        : arrange_profiles(&drawing, animated, error);
    for (int shown = 0; view->has_range && shown < view->variable_count; shown++) {
        drawing.values[shown].low = view->range[0];
        drawing.values[shown].high = view->range[1];
    }
    done = done && figure_draw(&drawing.figure, format, picture, error);
    arena_free(&drawing.arena);
    return done;
}

bool plot_variable(ResultReader *reader, int variable, int64_t record, PictureFormat format,
                   Text *picture, Error *error) {
    View view = {
        .variable_count = 1, .variables = {variable}, .record_count = 1, .records = &record};
    return plot_view(reader, &view, format, picture, error);
}
