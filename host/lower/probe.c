#include "host/lower/probe.h"

#include "kernels/catalogue.h"

double **probe_values(const Probe *probe, const Expr *const *roots, int count, Arena *arena) {
    double **values = arena_allocate(arena, (size_t)count, sizeof *values);
    for (int i = 0; values && i < count; i++)
        if (!(values[i] = arena_allocate(arena, (size_t)probe->count, sizeof(double))))
            return NULL;
    return values && sample_expressions(probe->c, roots, count, &probe->sites.points, values)
               ? values
               : NULL;
}

static bool sample_fields(Probe *probe) {
    const Case *c = probe->c;
    probe->count = (int)points_count(&probe->sites.points);
    const Expr *initial[MAX_FIELDS];
    for (int k = 0; k < c->field_count; k++)
        initial[k] = c->fields[k].initial.expr;
    double **fields = probe_values(probe, initial, c->field_count, &probe->arena);
    for (int k = 0; fields && k < c->field_count; k++)
        probe->sites.points.fields[k] = fields[k];
    return fields != NULL;
}

int64_t affordable_points(const Case *c, const Expr *const *roots, int count, int64_t budget) {
    enum { ORDINARY_COST = 1000 };
    ExprPlan *plan = expr_plan_create(roots, count);
    int64_t cost = plan ? expr_plan_cost(plan, c->axes) : 0;
    expr_plan_free(plan);
    return cost > ORDINARY_COST ? budget * ORDINARY_COST / cost : budget;
}

bool probe_take(Probe *probe, int64_t budget) {
    if (probe->count > 0)
        return true;
    const Case *c = probe->c;
    const Expr *roots[MAX_FIELDS * (1 + MAX_COEFFICIENTS)];
    int count = 0;
    for (int k = 0; k < c->field_count; k++) {
        const Source *source = &c->fields[k].source;
        roots[count++] = c->fields[k].initial.expr;
        if (source->kind == SOURCE_TYPED)
            roots[count++] = source->typed.expr;
        for (int i = 0; source->kind == SOURCE_MODEL && i < model_coefficient_count(source->model);
             i++)
            roots[count++] = source->coefficients[i].expr;
    }
    return sites_spread(c, INTERIOR, USES_SPACE, affordable_points(c, roots, count, budget),
                        &probe->sites) &&
           sample_fields(probe);
}

bool probe_take_box(Probe *probe, const Box *box) {
    return probe->count > 0 ||
           (sites_of_box(probe->c, INTERIOR, box, &probe->sites) && sample_fields(probe));
}

void probe_free(Probe *probe) {
    sites_free(&probe->sites);
    arena_free(&probe->arena);
}
