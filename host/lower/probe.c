#include "host/lower/probe.h"

/* Some 256 points along one axis, 32² over two and 13³ over three. */
static const int64_t budgets[] = {256, 1024, 2200};

double **probe_values(const Probe *probe, const Expr *const *roots, int count, Arena *arena) {
    double **values = arena_allocate(arena, (size_t)count, sizeof *values);
    for (int i = 0; values && i < count; i++)
        if (!(values[i] = arena_allocate(arena, (size_t)probe->count, sizeof(double))))
            return NULL;
    return values && sample_expressions(probe->c, roots, count, &probe->sites.points, values)
               ? values
               : NULL;
}

bool probe_take(Probe *probe) {
    const Case *c = probe->c;
    if (probe->count > 0)
        return true;
    if (!sites_spread(c, INTERIOR, USES_SPACE, budgets[c->axes - 1], &probe->sites))
        return false;
    probe->count = (int)points_count(&probe->sites.points);
    const Expr *initial[MAX_FIELDS];
    for (int k = 0; k < c->field_count; k++)
        initial[k] = c->fields[k].initial.expr;
    double **fields = probe_values(probe, initial, c->field_count, &probe->arena);
    for (int k = 0; fields && k < c->field_count; k++)
        probe->sites.points.fields[k] = fields[k];
    return fields != NULL;
}

void probe_free(Probe *probe) {
    sites_free(&probe->sites);
    arena_free(&probe->arena);
}
