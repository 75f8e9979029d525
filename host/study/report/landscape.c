#include "host/study/report/landscape.h"

#include <math.h>
#include <sys/param.h>

int landscape_cheapest(const Results *results, int series, int field, int decade) {
    const Plan *plan = results->plan;
    const Layout *layout = &plan->layout;
    const int *runs = layout_series(layout, series);
    double bound = pow(10, decade);
    int best = NO_RUN;
    for (int row = 0; row < layout->length; row += layout->columns) {
        for (int i = row + layout->columns - 1; i >= row; i--) {
            if (!(results_error(results, runs[i], field) <= bound))
                break;
            if (best == NO_RUN || plan->runs[runs[i]].cost < plan->runs[best].cost)
                best = runs[i];
        }
    }
    return best;
}

double landscape_least_cost(const Results *results, int field, int decade) {
    double least = INFINITY;
    for (int series = 0; series < results->plan->layout.series_count; series++) {
        int run = landscape_cheapest(results, series, field, decade);
        if (run != NO_RUN)
            least = fmin(least, results->plan->runs[run].cost);
    }
    return least;
}

Decades landscape_decades(const Results *results, int field) {
    enum { MOST = 12 };
    const Layout *layout = &results->plan->layout;
    double largest = 0, reached = INFINITY;
    for (int i = 0; i < results->plan->run_count; i++) {
        double error = results_error(results, layout->runs[i], field);
        largest = fmax(largest, error);
        if (i % layout->columns == layout->columns - 1 && error > 0)
            reached = fmin(reached, error);
    }
    if (isinf(reached) || layout->kind != LAYOUT_LANDSCAPE)
        return (Decades){0, 1};
    int finest = (int)ceil(log10(reached));
    int coarsest = (int)fmin(floor(log10(largest)), finest + MOST - 1);
    return (Decades){MAX(coarsest, finest), finest};
}
