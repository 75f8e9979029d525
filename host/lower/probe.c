#include "host/lower/probe.h"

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

bool probe_take(Probe *probe, int64_t budget) {
    return probe->count > 0 ||
           (sites_spread(probe->c, INTERIOR, USES_SPACE, budget, &probe->sites) &&
            sample_fields(probe));
}

bool probe_take_box(Probe *probe, const Box *box) {
    return probe->count > 0 ||
           (sites_of_box(probe->c, INTERIOR, box, &probe->sites) && sample_fields(probe));
}

void probe_free(Probe *probe) {
    sites_free(&probe->sites);
    arena_free(&probe->arena);
}
