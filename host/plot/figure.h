/* Panels of maps or of curves, laid out in rows and drawn. It knows nothing of results. */
#ifndef TRAPEZE_PLOT_FIGURE_H
#define TRAPEZE_PLOT_FIGURE_H

#include "host/io/grid.h"
#include "host/plot/gnuplot.h"
#include "host/plot/scale.h"

typedef struct {
    char name[LABEL_SIZE];
    double shade; /* its place on the colour bar, when a panel has too many curves for a key */
    const double *x, *y;
    int64_t count;
} Curve;

typedef struct {
    char title[LABEL_SIZE];
    const Scale *x, *y, *colour;

    /* A map has two evenly spaced axes, and x runs fastest. Each value fills its cell. */
    const double *map;
    GridAxis map_axes[2];

    Curve *curves;
    int curve_count;
} Panel;

typedef struct {
    const char *title; /* may be NULL */
    Panel *panels;     /* frame after frame; all are maps, or none is */
    int panel_count;   /* in each frame */
    int frame_count;
    int group; /* this many panels belong in one row; 1 if any may stand together */
} Figure;

bool figure_draw(const Figure *figure, PictureFormat format, Text *picture, Error *error);

#endif
