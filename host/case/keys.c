#include "host/case/keys.h"

#include <string.h>

/* "$schema" is how a case in JSON tells an editor where its schema is. */
const char *const case_keys[] = {"format", "title", "parameters", "definitions", "units",
                                 "domain", "time",  "velocity",   "fields",      "scheme",
                                 "output", "sweep", "$schema",    NULL};
const char *const units_keys[] = {"length", "time", NULL};
const char *const domain_keys[] = {"size", "nodes", "origin", NULL};
const char *const time_keys[] = {"start", "end", "steps", "step", NULL};
const char *const field_keys[] = {"diffusivity", "initial",  "source", "exact",
                                  "immobile",    "boundary", "units",  NULL};
const char *const input_keys[] = {"file", "variable", "record", NULL};
/* The faces in their order, and then the axes. */
const char *const face_keys[] = {"x-", "x+", "y-", "y+", "z-", "z+", "x", "y", "z", NULL};
const char *const wall_keys[] = {"value", "flux", "robin", NULL};
const char *const robin_keys[] = {"transfer", "ambient", NULL};
const char *const scheme_keys[] = {"lattice",     "collision", "magic", "equilibrium",
                                   "integration", "precision", NULL};
const char *const output_keys[] = {"snapshots", "source", "checkpoint_minutes", NULL};
const char *const sweep_keys[] = {"refine", "vary", "reference", "cost", NULL};
const char *const refine_keys[] = {"scaling", "levels", NULL};
const char *const range_keys[] = {"from", "to", "count", "spacing", "round", NULL};
const char *const reference_keys[] = {"file", "dbe", NULL};
const char *const dbe_keys[] = {"mode", "initial", "target", NULL};

const char *const wall_words[] = {"periodic", "no-flux", "outflow", NULL};
const char *const lattice_words[] = {"D2Q5", "D2Q9", "D3Q7", "D3Q27", NULL};
const char *const collision_words[] = {"trt", "srt", NULL};
const char *const equilibrium_words[] = {"full", "second-order", "first-order", NULL};
const char *const integration_words[] = {"trapezoidal", "naive", NULL};
const char *const precision_words[] = {"double", "single", NULL};
const char *const scaling_words[] = {"acoustic", "diffusive", NULL};
const char *const spacing_words[] = {"linear", "log", NULL};
const char *const reference_words[] = {"exact", "finest", NULL};

int key_index(const char *const *keys, const char *key) {
    for (int i = 0; keys[i]; i++)
        if (!strcmp(keys[i], key))
            return i;
    return -1;
}

const char *key_home(const char *key) {
    static const struct {
        const char *name;
        const char *const *keys;
    } sections[] = {{"domain", domain_keys}, {"time", time_keys},     {"fields.NAME", field_keys},
                    {"scheme", scheme_keys}, {"output", output_keys}, {"sweep", sweep_keys}};
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++)
        if (key_index(sections[i].keys, key) >= 0)
            return sections[i].name;
    return NULL;
}
