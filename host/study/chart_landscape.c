/* The error over the plane of nodes and steps, as isolines a power of ten apart. */
#include <math.h>

#include "host/study/chart.h"
#include "host/study/landscape.h"

/* The colours of all series of a field are on one scale. */
static Extent error_decades(const Results *results, int field) {
    Extent extent = EXTENT_EMPTY;
    for (int run = 0; run < results->plan->run_count; run++) {
        if (results_error(results, run, field) > 0)
            extent_include(&extent, log10(results_error(results, run, field)));
    }
    extent.low = floor(extent.low);
    extent.high = fmin(floor(extent.high) + 1, extent.low + 16);
    return extent;
}

/* Columns: nodes, steps, error, and 1 for a run that failed, which lies above every isoline. */
static void append_runs(const Results *results, int field, int series, Extent errors,
                        Text *script) {
    const Layout *layout = &results->plan->layout;
    text_append(script, "$runs << END\n");
    for (int i = 0; i < layout->length; i++) {
        int run = layout_series(layout, series)[i];
        const PlannedRun *planned = &results->plan->runs[run];
        double error = results_error(results, run, field);
        text_append(script, "%.9g %.9g %.9g %d\n%s", log10((double)planned->nodes[0]),
                    log10((double)planned->steps),
                    isnan(error) ? errors.high : fmax(log10(error), errors.low), isnan(error),
                    (i + 1) % layout->columns ? "" : "\n");
    }
    text_append(script, "END\n");
}

static void append_isolines(Extent errors, Text *script) {
    double spacing = errors.high - errors.low > 2 ? 1 : 0.25;
    text_append(script,
                "set contour base\nunset surface\nset cntrparam levels incremental %g,%g,%g\n"
                "set table $isolines\nsplot $runs using 1:2:3\nunset table\n",
                errors.low, spacing, errors.high);
}

/* A pair that is the cheapest for several errors is labelled with the least. */
static void mark_cheapest(const Results *results, int field, int series, Text *script) {
    Decades decades = landscape_decades(results, field);
    for (int decade = decades.finest, finer = NO_RUN; decade <= decades.coarsest; decade++) {
        int run = landscape_cheapest(results, series, field, decade);
        if (run == NO_RUN || run == finer)
            continue;
        const PlannedRun *planned = &results->plan->runs[run];
        text_append(script,
                    "set label '%s' at %.9g,%.9g front center offset 0.4,0.9 textcolor rgb "
                    "'#b3261e' point pointtype 7 pointsize 0.9 linecolor rgb '#b3261e'\n",
                    chart_power_of_ten(decade).text, log10((double)planned->nodes[0]),
                    log10((double)planned->steps));
        finer = run;
    }
}

static void draw_directions(Extent x, Extent y, Text *script) {
    double length = fmin((x.high - x.low) / 4, (y.high - y.low) / 6);
    double from_x = x.low + 0.06 * (x.high - x.low), from_y = y.low + 0.58 * (y.high - y.low);
    for (int slope = 1; slope <= 2; slope++) {
        double to_x = from_x + length, to_y = from_y + slope * length;
        text_append(script,
                    "set arrow from %.9g,%.9g to %.9g,%.9g front filled linewidth 1.5 linecolor "
                    "rgb '#1c2127'\nset label '%s' at %.9g,%.9g front left offset 0.4,0.2\n",
                    from_x, from_y, to_x, to_y, slope == 1 ? "acoustic" : "diffusive", to_x, to_y);
    }
}

static void draw_frame(const Plan *plan, int field, int series, Extent errors, Text *script) {
    Extent x = EXTENT_EMPTY, y = EXTENT_EMPTY;
    for (int i = 0; i < plan->layout.length; i++) {
        const PlannedRun *planned = &plan->runs[layout_series(&plan->layout, series)[i]];
        extent_include(&x, log10((double)planned->nodes[0]));
        extent_include(&y, log10((double)planned->steps));
    }
    Text title = {0};
    layout_name_series(plan, series, &title);
    chart_begin(script, title.data ? title.data : "", "L: nodes along x", "T: steps");
    text_free(&title);
    char label[128];
    text_format(label, sizeof label, "L2 error of %s", plan->field_names[field]);
    gnuplot_append_string(script, "set cblabel ", label, "\nunset grid\n");
    chart_logarithmic_axis(script, "x", x, 0.05);
    chart_logarithmic_axis(script, "y", y, 0.06);
    chart_logarithmic_axis(script, "cb", errors, 0);
    draw_directions(x, y, script);
}

Chart chart_of_landscape(const Results *results, int field, int series) {
    Chart chart = {.canvas = {PICTURE_SVG, 660, 580}};
    Extent errors = error_decades(results, field);
    if (isinf(errors.low))
        return chart;
    append_runs(results, field, series, errors, &chart.script);
    append_isolines(errors, &chart.script);
    draw_frame(results->plan, field, series, errors, &chart.script);
    mark_cheapest(results, field, series, &chart.script);
    text_append(&chart.script,
                "set key below samplen 1\n"
                "plot $runs using 1:2 with points pointtype 7 pointsize 0.2 linecolor rgb "
                "'#c3c9d1' title 'a run', $isolines using 1:2:3 with lines linewidth 2.5 palette "
                "notitle, keyentry with points pointtype 7 pointsize 0.9 linecolor rgb '#b3261e' "
                "title 'cheapest pair'%s\n",
                results->failed ? ", $runs using 1:($4 ? $2 : NaN) with points pointtype 2 "
                                  "linecolor rgb '#1c2127' title 'failed'"
                                : "");
    return chart;
}
