/* What the flags of `plot` ask to see. */
#ifndef TRAPEZE_CLI_PLOT_VIEW_H
#define TRAPEZE_CLI_PLOT_VIEW_H

#include "host/cli/command.h"
#include "host/plot/view.h"

typedef enum { MEDIUM_PICTURE, MEDIUM_ANIMATION, MEDIUM_TABLE } Medium;

/* The view's records are kept in the arena. */
bool view_of_flags(const Arguments *arguments, const ResultInfo *info, Medium medium, Arena *arena,
                   View *view, Error *error);

#endif
