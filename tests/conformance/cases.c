#include "tests/conformance/cases.h"

#include <stdlib.h>

#include "tests/conformance/simulate.h"

enum { NO_FLUX, OUTFLOW, VALUE, FLUX, ROBIN };

static const char *const walls[] = {
    [NO_FLUX] = "no-flux",
    [OUTFLOW] = "outflow",
    [VALUE] = "{value: 1 + ripple*t/50}",
    [FLUX] = "{flux: 0.01*ripple + 1e-4*t}",
    [ROBIN] = "{robin: {transfer: 0.1 + 0.05*ripple, ambient: 2 - t/40}}"};

static const int mixes[][FACE_COUNT] = {{VALUE, OUTFLOW, NO_FLUX, ROBIN, FLUX, VALUE},
                                        {FLUX, ROBIN, ROBIN, FLUX, NO_FLUX, OUTFLOW},
                                        {NO_FLUX, VALUE, FLUX, OUTFLOW, ROBIN, NO_FLUX},
                                        {ROBIN, OUTFLOW, VALUE, OUTFLOW, VALUE, FLUX}};

const char *mixed_walls_case(const char *nodes, unsigned periodic) {
    static const char *const flows[] = {"0.05 + 0.02*ripple", "0.05 + 0.02*ripple, 0.03 + t/5000",
                                        "0.05 + 0.02*ripple, 0.03 + t/5000, 0.02"};
    static const char *const phases[] = {"2*pi*x/X", "2*pi*(x/X + y/Y)", "2*pi*(x/X + y/Y - z/Z)"};
    int sizes[3] = {1, 1, 1};
    int axes = 0;
    for (const char *at = nodes; at; at = strchr(at + 1, ','))
        sizes[axes++] = (int)strtol(at + (*at == ','), NULL, 10);
    const char *text =
        formatted("parameters: {X: %d, Y: %d, Z: %d, T: 9}\n"
                  "definitions: {ripple: sin(1 + %s)}\n"
                  "domain: {size: [%s], nodes: [%s]}\n"
                  "time: {end: T, steps: T}\n"
                  "velocity: [%s]\n"
                  "fields:\n",
                  sizes[0], sizes[1], sizes[2], phases[axes - 1], nodes, nodes, flows[axes - 1]);
    for (int mix = 0; mix < COUNT(mixes); mix++) {
        text = formatted("%s  c%d:\n"
                         "    diffusivity: 0.0%d\n"
                         "    initial: 1 + ripple/2\n"
                         "    source: {model: linear, rate: 0.05, target: ripple*cos(t/7)}\n"
                         "    boundary:\n",
                         text, mix, 2 * mix + 3);
        for (int face = 0; face < 2 * axes; face++)
            text = formatted("%s      %c%c: %s\n", text, "xyz"[face / 2], "-+"[face % 2],
                             periodic >> face / 2 & 1 ? "periodic" : walls[mixes[mix][face]]);
    }
    return text;
}
