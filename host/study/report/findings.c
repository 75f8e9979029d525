#include "host/study/report/findings.h"

#include <math.h>

static const struct {
    const char *name, *title, *happened, *meaning;
} trends[TREND_COUNT] = {
    [TREND_PLAIN] = {"", NULL, NULL, NULL},
    [TREND_ROUND_OFF] = {"round-off", "Round-off", "The error has met round-off",
                         "A finer lattice cannot lower it, and the orders there say nothing about "
                         "the scheme. In single precision, double takes it further."},
    [TREND_ACOUSTIC_FLOOR] =
        {"acoustic floor", "The acoustic floor", "The error is levelling off",
         "This is how the acoustic floor shows: with nodes and steps refined in proportion, the "
         "scheme converges to a kinetic equation that differs from the PDE in proportion to "
         "(Δt/Δx)². Take more steps on the same nodes, or refine with \"scaling: diffusive\". If "
         "the error stays, the reference does not solve this case."},
    [TREND_CANCELLATION] =
        {"lucky cancellation", "A lucky cancellation",
         "The error falls faster than the scheme's order",
         "Two of its parts are cancelling: those of space and time, or one of them and the "
         "acoustic floor, the part in (Δt/Δx)² that this refinement leaves alone. Expect finer "
         "levels to gain nothing, or to lose."},
    [TREND_STALLED] = {"stalled", "Convergence has stalled", "The error is levelling off",
                       "What is left does not shrink along this series: the error of an axis or a "
                       "time step that is not refined, a feature that no lattice resolves, or the "
                       "reference's own error."},
};

const char *trend_name(Trend trend) {
    return trends[trend].name;
}

static Text *add(Findings *findings, const char *title) {
    Finding *finding = &findings->items[findings->count++];
    *finding = (Finding){.title = title};
    return &finding->text;
}

static void append_subject(const Plan *plan, int series, int field, Text *text) {
    text_append(text, " for %s", plan->field_names[field]);
    if (plan->layout.series_count > 1) {
        text_append(text, " with ");
        layout_name_series(plan, series, text);
    }
}

static void find_trend(const Results *results, Trend trend, Findings *findings) {
    enum { MOST_NAMED = 3 };
    const Plan *plan = results->plan;
    Text *text = NULL;
    int count = 0;
    for (int series = 0; series < plan->layout.series_count; series++) {
        for (int field = 0; field < plan->field_count; field++) {
            Convergence convergence = convergence_of(results, series, field);
            if (convergence.trend != trend || ++count > MOST_NAMED)
                continue;
            text = text ? text : add(findings, trends[trend].title);
            text_append(text, "%s", count == 1 ? trends[trend].happened : ";");
            append_subject(plan, series, field, text);
            text_append(text, " (at %.1e)", convergence.last_error);
        }
    }
    if (count > MOST_NAMED)
        text_append(text, "; and in %d more series", count - MOST_NAMED);
    if (text)
        text_append(text, ". %s", trends[trend].meaning);
}

static void find_failures(const Results *results, Findings *findings) {
    for (int run = 0; run < results->plan->run_count; run++) {
        if (!results->records[run].cause)
            continue;
        Text *text = add(findings, "Failed runs");
        text_append(text, "%d of %d runs failed; results.csv gives each cause. The first is ",
                    results->failed, results->plan->run_count);
        plan_name_run(results->plan, run, text);
        text_append(text, ": %s.", results->records[run].cause);
        return;
    }
}

static void explain_finest(const Results *results, Findings *findings) {
    const SweepKeys *keys = results->plan->keys;
    Text *text = add(findings, "The finest level flatters the last error");
    text_append(text,
                "Each error is the distance to level %d, which has an error of its own and so gets "
                "no figure. Level %d shares much of that error: it looks better than it is, by a "
                "quarter at order 2 and by half at order 1, and its order comes out too high.",
                keys->levels - 1, keys->levels - 2);
    if (keys->scaling == SCALING_ACOUSTIC)
        text_append(text, " All levels share the acoustic floor, so these errors do not show it.");
    for (int run = keys->levels - 1; run < results->plan->run_count; run += keys->levels) {
        if (results->records[run].cause) {
            text_append(text, " Where the finest level failed, the others have no error.");
            return;
        }
    }
}

static void explain_dbe(const Results *results, Findings *findings) {
    double least = NAN, most = NAN;
    for (int run = 0; run < results->plan->run_count; run++) {
        least = fmin(least, results->records[run].dbe_to_pde);
        most = fmax(most, results->records[run].dbe_to_pde);
    }
    Text *text = add(findings, "The reference is not the PDE");
    text_append(text, "Errors are against the discrete Boltzmann equation (DBE), which acoustic "
                      "refinement converges to. Its distance from the PDE is the acoustic floor.");
    if (most > 1.01 * least)
        text_append(text, " Here the two amplitudes differ by %.2e to %.2e.", least, most);
    else if (!isnan(most))
        text_append(text, " Here the two amplitudes differ by %.2e.", most);
}

static void check_reference_file(const Plan *plan, Findings *findings) {
    int64_t nodes = reference_file_nodes(plan->reference_file);
    int count = 0;
    for (int run = 0; run < plan->run_count; run++)
        count += plan->runs[run].nodes[0] >= nodes;
    if (count > 0)
        text_append(add(findings, "The reference is no finer than the runs"),
                    "It has %lld nodes along x, and %d of the runs have at least as many. Their "
                    "errors may be mostly the reference's own.",
                    (long long)nodes, count);
}

static void find_warnings(const Results *results, Findings *findings) {
    int count = 0, first = NO_RUN;
    for (int run = 0; run < results->plan->run_count; run++) {
        if (results->records[run].warning && count++ == 0)
            first = run;
    }
    if (count == 0)
        return;
    Text *text = add(findings, "Warnings");
    text_append(text, "%d of %d runs had a warning. The first is ", count,
                results->plan->run_count);
    plan_name_run(results->plan, first, text);
    text_append(text, ": %s.", results->records[first].warning);
}

bool findings_create(const Results *results, Findings *findings, Error *error) {
    ReferenceKind reference = results->plan->keys->reference;
    findings->count = 0;
    find_failures(results, findings);
    for (Trend trend = TREND_ROUND_OFF; trend < TREND_COUNT; trend++)
        find_trend(results, trend, findings);
    if (reference == REFERENCE_FINEST)
        explain_finest(results, findings);
    if (reference == REFERENCE_DBE)
        explain_dbe(results, findings);
    if (reference == REFERENCE_FILE)
        check_reference_file(results->plan, findings);
    if (reference == REFERENCE_NONE)
        text_append(add(findings, "No reference"),
                    "No error is measured. Give a field its \"exact\" solution, or the sweep a "
                    "\"refine\" or a \"reference\".");
    find_warnings(results, findings);
    for (int i = 0; i < findings->count; i++) {
        if (findings->items[i].text.failed)
            return OUT_OF_MEMORY(error);
    }
    return true;
}

void findings_free(Findings *findings) {
    for (int i = 0; i < findings->count; i++)
        text_free(&findings->items[i].text);
    findings->count = 0;
}
