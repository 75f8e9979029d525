#include "tests/conformance/plain_streaming.h"

typedef struct {
    const Case *c;
    const PlainLattice *lattice;
    const int *along;         /* the leaving density's velocity */
    const Boundary *walls[3]; /* those that the link crosses, by axis */
    Point midpoint;           /* in space and in time */
    double flow[3];
    Densities gamma;
} Link;

static double coefficient(const Link *link, int axis, int which) {
    return (double)plain_value(&link->walls[axis]->coefficients[which], &link->midpoint);
}

static Parcel anti_bounce_back(const Link *link, int value_walls, Parcel leaving) {
    int reversed[3];
    double value = 0;
    for (int axis = 0; axis < 3; axis++) {
        reversed[axis] = -link->along[axis];
        if (link->walls[axis] && link->walls[axis]->kind == WALL_VALUE)
            value += coefficient(link, axis, 0) / value_walls;
    }
    Parcel entering = leaving;
    entering.direction = plain_direction(link->lattice, reversed);
    entering.density = (link->gamma[leaving.direction] + link->gamma[entering.direction]) * value -
                       leaving.density;
    return entering;
}

/* The link's part of the flux through the wall: a one-axis equilibrium for each axis along it. */
static double share(const Link *link, int normal) {
    Stencil name = link->c->scheme.lattice;
    double product = 1;
    for (int axis = 0; axis < (name == D2Q9 ? 2 : name == D3Q27 ? 3 : 0); axis++) {
        double u = link->flow[axis];
        double second_moment = 1.0 / 3 + u * u;
        double drift = link->walls[axis] ? 0 : link->along[axis] * u;
        if (axis != normal)
            product *= link->along[axis] ? (second_moment + drift) / 2 : 1 - second_moment;
    }
    return product;
}

/* The link's part of the inward flux, in lattice units, if the wall is at `phi`. */
static double inflow(const Link *link, double phi) {
    double speed_unit = link->c->dt / link->c->dx;
    double total = 0;
    for (int axis = 0; axis < 3; axis++) {
        WallKind kind = link->walls[axis] ? link->walls[axis]->kind : WALL_NO_FLUX;
        double flux = 0;
        if (kind == WALL_FLUX)
            flux = speed_unit * coefficient(link, axis, 0);
        if (kind == WALL_ROBIN)
            flux = speed_unit * coefficient(link, axis, 0) * (coefficient(link, axis, 1) - phi);
        if (kind == WALL_OUTFLOW)
            flux = -link->along[axis] * link->flow[axis] * phi;
        total += share(link, axis) * flux;
    }
    return total;
}

/* entering − leaving = inflow(φ), and entering + leaving = (γ_entering + γ_leaving)·φ. */
static Parcel mirror(const Link *link, Parcel leaving) {
    Parcel entering = leaving;
    int mirrored[3];
    for (int axis = 0; axis < 3; axis++) {
        int64_t nodes = link->c->nodes[axis];
        mirrored[axis] = link->walls[axis] ? -link->along[axis] : link->along[axis];
        if (!link->walls[axis])
            entering.node[axis] = (leaving.node[axis] + link->along[axis] + nodes) % nodes;
    }
    entering.direction = plain_direction(link->lattice, mirrored);
    double supply = inflow(link, 0);
    double transfer = supply - inflow(link, 1);
    double weight = link->gamma[leaving.direction] + link->gamma[entering.direction];
    entering.density += inflow(link, (2 * leaving.density + supply) / (weight + transfer));
    return entering;
}

Parcel plain_stream(const Case *c, const Field *field, const PlainLattice *lattice, double time,
                    Parcel leaving) {
    Link link = {.c = c, .lattice = lattice, .along = lattice->velocities[leaving.direction]};
    Parcel moved = leaving;
    int walls = 0;
    int value_walls = 0;
    for (int axis = 0; axis < 3; axis++) {
        int64_t next = leaving.node[axis] + link.along[axis];
        moved.node[axis] = (next + c->nodes[axis]) % c->nodes[axis];
        link.midpoint.position[axis] = case_coordinate(c, axis, next - link.along[axis] / 2.0);
        if (moved.node[axis] == next || axis >= c->axes || c->periodic[axis])
            continue;
        link.walls[axis] = &field->boundaries[2 * axis + (next > 0)];
        walls++;
        value_walls += link.walls[axis]->kind == WALL_VALUE;
    }
    if (!walls)
        return moved;
    link.midpoint.time = time + c->dt / 2;
    plain_velocity(c, &link.midpoint, link.flow);
    plain_equilibrium(lattice, link.flow, link.gamma);
    return value_walls ? anti_bounce_back(&link, value_walls, leaving) : mirror(&link, leaving);
}
