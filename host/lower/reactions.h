/* Chooses how each group of fields is solved for, and lists the values that this takes. */
#ifndef TRAPEZE_LOWER_REACTIONS_H
#define TRAPEZE_LOWER_REACTIONS_H

#include "host/lower/emit.h"

/* `reactions` is zeroed and has room for one per field. Their spans are left to the caller. False
 * where there is no room. */
bool plan_reactions(const Case *c, Reaction *reactions, int *count, Outputs *outputs);

#endif
