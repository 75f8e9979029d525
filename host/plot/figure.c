#include "host/plot/figure.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

/* In pixels. */
enum { TOP = 36, BOTTOM = 62, TITLE = 32, LABEL = 48, BAR_GAP = 14, BAR_WIDTH = 16, EDGE = 28 };
enum { LEAST_SIDE = 48, LEAST_BAR = 140, WIDEST_MAP = 1000, MOST_KEYED_CURVES = 8 };

/* Every panel gets a cell of the same size, so that rows, columns and frames line up. */
typedef struct {
    Canvas canvas;
    int columns;
    double pixels_per_unit; /* of maps: the same along both axes and in all panels */
    int width, height;      /* of the largest plot */
    int left, right;        /* the room beside it */
} Layout;

typedef struct {
    int left, bottom, width, height;
} Area;

static double span(const Scale *scale) {
    return scale->high - scale->low;
}

static bool has_colour_bar(const Panel *panel) {
    return panel->map || panel->curve_count > MOST_KEYED_CURVES;
}

/* Only a map that would be a mere line is stretched. */
static Area plot_size(const Layout *layout, const Panel *panel) {
    if (!panel->map)
        return (Area){.width = layout->width, .height = layout->height};
    return (Area){.width = MAX((int)lround(span(panel->x) * layout->pixels_per_unit), LEAST_SIDE),
                  .height = MAX((int)lround(span(panel->y) * layout->pixels_per_unit), LEAST_SIDE)};
}

/* Gives the largest map the area of a square of this side. */
static void size_maps(const Figure *figure, double side, Layout *layout) {
    double widest = 0, tallest = 0;
    for (int i = 0; i < figure->panel_count; i++) {
        widest = fmax(widest, span(figure->panels[i].x));
        tallest = fmax(tallest, span(figure->panels[i].y));
    }
    layout->pixels_per_unit =
        fmin(side / sqrt(widest * tallest), fmin(1.8 * side / widest, 1.4 * side / tallest));
    layout->width = MAX((int)lround(widest * layout->pixels_per_unit), LEAST_SIDE);
    layout->height = MAX((int)lround(tallest * layout->pixels_per_unit), LEAST_BAR);
}

static int room_on_right(const Panel *panel, int height) {
    if (has_colour_bar(panel))
        return BAR_GAP + BAR_WIDTH + scale_tick_width(panel->colour, height) + LABEL;
    int longest = 0;
    for (int i = 0; i < panel->curve_count; i++)
        longest = MAX(longest, (int)strlen(panel->curves[i].name));
    return panel->curve_count > 1 ? 70 + CHARACTER_PIXELS * longest : EDGE;
}

/* Near the shape of a screen, with the last row as full as it can be. */
static int choose_columns(const Figure *figure, int cell_width, int cell_height) {
    int count = figure->panel_count;
    if (figure->group > 1)
        return figure->group;
    int rows = MAX((int)lround(sqrt(count * cell_width / (1.8 * cell_height))), 1);
    return (count + rows - 1) / rows;
}

static Layout lay_out(const Figure *figure, PictureFormat format) {
    int count = figure->panel_count;
    int side = count > 9 ? 220 : count > 2 ? 300 : count > 1 || format == PICTURE_GIF ? 400 : 512;
    Layout layout = {.width = side * 13 / 10, .height = side * 8 / 10};
    if (figure->panels[0].map)
        size_maps(figure, side, &layout);
    for (int i = 0; i < count; i++) {
        const Panel *panel = &figure->panels[i];
        int height = plot_size(&layout, panel).height;
        layout.left = MAX(layout.left, scale_tick_width(panel->y, height) + LABEL);
        layout.right = MAX(layout.right, room_on_right(panel, MAX(height, LEAST_BAR)));
    }
    int cell_width = layout.left + layout.width + layout.right;
    int cell_height = TOP + layout.height + BOTTOM;
    layout.columns = choose_columns(figure, cell_width, cell_height);
    int rows = (count + layout.columns - 1) / layout.columns;
    layout.canvas = (Canvas){format, layout.columns * cell_width,
                             rows * cell_height + (figure->title ? TITLE : 0)};
    return layout;
}

static Area place_panel(const Figure *figure, const Layout *layout, const Panel *panel, int index) {
    Area area = plot_size(layout, panel);
    int row = index / layout->columns, column = index % layout->columns;
    int top = (figure->title ? TITLE : 0) + row * (TOP + layout->height + BOTTOM) + TOP;
    area.left = column * (layout->left + layout->width + layout->right) + layout->left;
    area.bottom = layout->canvas.height - top - (layout->height + area.height) / 2;
    return area;
}

static void append_frame_of_panel(Text *script, Canvas canvas, const Panel *panel, Area area) {
    double width = canvas.width, height = canvas.height;
    text_append(script,
                "set lmargin at screen %f\nset rmargin at screen %f\n"
                "set bmargin at screen %f\nset tmargin at screen %f\n",
                area.left / width, (area.left + area.width) / width, area.bottom / height,
                (area.bottom + area.height) / height);
    gnuplot_append_string(script, "set title ", panel->title, " offset 0,-0.5\n");
    scale_append(script, "x", panel->x, area.width);
    scale_append(script, "y", panel->y, area.height);
    if (!has_colour_bar(panel))
        return;
    int bar = MAX(area.height, LEAST_BAR);
    scale_append(script, "cb", panel->colour, bar);
    text_append(script, "set colorbox vertical user origin screen %f,%f size screen %f,%f\n",
                (area.left + area.width + BAR_GAP) / width,
                (area.bottom - (bar - area.height) / 2.0) / height, BAR_WIDTH / width,
                bar / height);
}

static int64_t nearest_point(const GridAxis *axis, const Scale *scale, double position) {
    if (axis->count == 1)
        return 0;
    double step = axis->coordinates[1] - axis->coordinates[0];
    int64_t point = llround((position - axis->coordinates[0]) / step);
    if (point >= axis->count && axis->period > 0 && position > scale->high - step / 2)
        return 0;
    return MIN(MAX(point, 0), axis->count - 1);
}

/* Half cells suffice to show any lattice exactly, since a periodic one has its first node on the
 * edge. Browsers blur what they enlarge, so an SVG gets every pixel. */
static int raster_count(PictureFormat format, const GridAxis *axis, int pixels) {
    return format == PICTURE_SVG || 2 * axis->count > pixels ? pixels : 2 * (int)axis->count;
}

static void append_map(Text *script, PictureFormat format, const Panel *panel, Area area) {
    const GridAxis *axes = panel->map_axes;
    int columns = raster_count(format, &axes[0], area.width);
    int rows = raster_count(format, &axes[1], area.height);
    double dx = span(panel->x) / columns, dy = span(panel->y) / rows;
    text_append(script,
                "plot '-' binary array=(%d,%d) format='%%float64' dx=%.17e dy=%.17e "
                "origin=(%.17e,%.17e) with image notitle\n",
                columns, rows, dx, dy, panel->x->low + dx / 2, panel->y->low + dy / 2);
    int64_t points[WIDEST_MAP];
    for (int i = 0; i < columns; i++)
        points[i] = nearest_point(&axes[0], panel->x, panel->x->low + (i + 0.5) * dx);
    for (int j = 0; j < rows; j++) {
        int64_t row = nearest_point(&axes[1], panel->y, panel->y->low + (j + 0.5) * dy);
        for (int i = 0; i < columns; i++)
            text_append_bytes(script, &panel->map[row * axes[0].count + points[i]], sizeof(double));
    }
}

static void append_curves(Text *script, const Panel *panel) {
    bool keyed = panel->curve_count > 1 && !has_colour_bar(panel);
    text_append(script, "set grid linecolor rgb '#dddddd' linetype 1\n%s\nplot",
                keyed ? "set key at graph 1,1 left top Left reverse samplen 2" : "unset key");
    for (int i = 0; i < panel->curve_count; i++) {
        const Curve *curve = &panel->curves[i];
        text_append(script, "%s '-' binary record=%lld format='%%2float64' using 1:2 ",
                    i ? "," : "", (long long)curve->count);
        text_append(script, curve->count > 32 ? "with lines"
                                              : "with linespoints pointtype 7 pointsize 0.6");
        text_append(script, " linewidth 2");
        if (has_colour_bar(panel))
            text_append(script, " linecolor palette cb %.17e", curve->shade);
        gnuplot_append_string(script, " title ", curve->name, "");
    }
    text_append(script, "\n");
    for (const Curve *curve = panel->curves; curve < panel->curves + panel->curve_count; curve++)
        for (int64_t i = 0; i < curve->count; i++)
            text_append_bytes(script, (double[]){curve->x[i], curve->y[i]}, 2 * sizeof(double));
}

/* Cut short, between two characters, where it would leave the picture. */
static void append_title(Text *script, Canvas canvas, const char *title) {
    const char *end = title;
    for (int room = canvas.width / CHARACTER_PIXELS - 2; *end && room > 0; room--)
        do
            end++;
        while ((*end & 0xc0) == 0x80);
    char shown[LABEL_SIZE];
    text_format(shown, sizeof shown, "%.*s%s", (int)(end - title), title, *end ? "…" : "");
    gnuplot_append_string(script, "set label 1 ", shown, " center");
    text_append(script, " at screen 0.5,%f\n", 1 - 0.6 * TITLE / canvas.height);
}

static void append_frame(Text *script, const Figure *figure, const Layout *layout, int frame) {
    text_append(script, "set multiplot\n");
    if (figure->title)
        append_title(script, layout->canvas, figure->title);
    for (int i = 0; i < figure->panel_count; i++) {
        const Panel *panel = &figure->panels[frame * figure->panel_count + i];
        Area area = place_panel(figure, layout, panel, i);
        append_frame_of_panel(script, layout->canvas, panel, area);
        if (panel->map)
            append_map(script, layout->canvas.format, panel, area);
        else
            append_curves(script, panel);
        text_append(script, "unset label 1\n");
    }
    text_append(script, "unset multiplot\n");
}

bool figure_draw(const Figure *figure, PictureFormat format, Text *picture, Error *error) {
    Layout layout = lay_out(figure, format);
    Text script = {0};
    text_append(&script, "set tics out nomirror scale 0.6\n");
    for (int frame = 0; frame < figure->frame_count; frame++)
        append_frame(&script, figure, &layout, frame);
    bool drawn = gnuplot_draw(layout.canvas, &script, picture, error);
    text_free(&script);
    return drawn;
}
