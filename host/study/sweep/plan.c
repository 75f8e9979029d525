#include "host/study/sweep/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int plan_stride(const Plan *plan, int key) {
    int stride = plan->keys->levels;
    for (int later = key + 1; later < plan->keys->variation_count; later++)
        stride *= plan->keys->variations[later].count;
    return stride;
}

int plan_choice(const Plan *plan, int run, int key) {
    return run / plan_stride(plan, key) % plan->keys->variations[key].count;
}

const char *plan_value(const Plan *plan, int run, int key) {
    return plan->keys->variations[key].labels[plan_choice(plan, run, key)];
}

const char *plan_label(const Plan *plan, int run, int key) {
    return plan->labels[key][plan_choice(plan, run, key)];
}

double plan_number(const char *value) {
    const char *end = NULL;
    double number = text_to_number(value, &end);
    bool decimal = value[strspn(value, "0123456789+-.eE")] == '\0';
    return decimal && end != value && *end == '\0' ? number : NAN;
}

void plan_name_run(const Plan *plan, int run, Text *name) {
    const SweepKeys *keys = plan->keys;
    text_append(name, "run %d", run);
    for (int key = 0; key < keys->variation_count; key++)
        text_append(name, "%s%s = %s", key ? ", " : " (", keys->variations[key].key,
                    plan_label(plan, run, key));
    if (keys->levels > 1)
        text_append(name, "%slevel %d", keys->variation_count ? ", " : " (", run % keys->levels);
    if (keys->levels > 1 || keys->variation_count > 0)
        text_append(name, ")");
}

bool plan_blame(const Plan *plan, int run, Error *error) {
    Text name = {0};
    plan_name_run(plan, run, &name);
    if (!name.failed)
        error_append(error, "\n  in %s of the sweep", name.data);
    text_free(&name);
    return false;
}

static bool derive_combination(const Plan *plan, int run, Case **c, Error *error) {
    Text texts[MAX_SWEEP_KEYS] = {0}, places[MAX_SWEEP_KEYS] = {0};
    const char *items[MAX_SWEEP_KEYS], *labels[MAX_SWEEP_KEYS];
    int count = plan->keys->variation_count;
    bool ok = true;
    for (int key = 0; key < count; key++) {
        const Variation *variation = &plan->keys->variations[key];
        text_append(&texts[key], "%s=%s", variation->key,
                    variation->values[plan_choice(plan, run, key)]);
        text_append(&places[key], "%s", variation->place.file);
        if (variation->place.line > 0)
            text_append(&places[key], ":%d:%d", variation->place.line, variation->place.column);
        items[key] = texts[key].data;
        labels[key] = places[key].data;
        ok = ok && (!(texts[key].failed || places[key].failed) || OUT_OF_MEMORY(error));
    }
    ok = ok && case_derive(plan->base, (Overrides){items, count, labels}, c, error);
    for (int key = 0; key < count; key++) {
        text_free(&texts[key]);
        text_free(&places[key]);
    }
    return ok;
}

static bool refine(const Case *coarse, int level, Case **fine, Error *error) {
    int doublings = coarse->sweep.scaling == SCALING_DIFFUSIVE ? 2 * level : level;
    if (ldexp((double)coarse->steps, doublings) > MAX_STEPS)
        return REFUSE_AT(error, &coarse->sweep.place,
                         "level %d would take more than %g steps; take fewer levels", level,
                         MAX_STEPS);
    int64_t nodes[3];
    for (int axis = 0; axis < 3; axis++)
        nodes[axis] = axis < coarse->axes ? coarse->nodes[axis] << level : 1;
    return case_at_resolution(coarse, nodes, coarse->steps << doublings, fine, error);
}

bool plan_case(const Plan *plan, int run, Case **c, Error *error) {
    int level = run % plan->keys->levels;
    if (level == 0)
        return derive_combination(plan, run, c, error);
    Case *coarse = NULL;
    bool ok = derive_combination(plan, run, &coarse, error) && refine(coarse, level, c, error);
    case_free(coarse);
    return ok;
}

bool plan_list_all(const Plan *plan, RunList *list, Error *error) {
    *list = (RunList){plan->run_count, calloc((size_t)plan->run_count, sizeof *list->runs)};
    for (int run = 0; list->runs && run < plan->run_count; run++)
        list->runs[run] = run;
    return list->runs || OUT_OF_MEMORY(error);
}
