/* What the files of the sweep command share. */
#ifndef TRAPEZE_CLI_SWEEP_H
#define TRAPEZE_CLI_SWEEP_H

#include "host/cli/command.h"
#include "host/study/report/findings.h"

typedef struct {
    const Arguments *arguments;
    Path path;
    Plan plan;
    Folder folder;
    int ran; /* runs that this call set out to do */
} Sweep;

/* Surveys every run, shows their number and cost, and warns. */
bool sweep_validate(const Sweep *sweep, Error *error);

/* Leaves in the list the runs that have no final record. */
bool sweep_keep_missing(const Sweep *sweep, RunList *list, Error *error);

/* Each of these returns the exit status. */
int sweep_conclude(Sweep *sweep, bool must_be_whole, Error *error);
int sweep_submit(Sweep *sweep, Error *error);
int sweep_show_status(const Sweep *sweep, Error *error);

/* To standard output, as tables or as JSON. `findings` is NULL unless the sweep is whole. */
bool sweep_print(const Sweep *sweep, const Results *results, const Findings *findings,
                 Error *error);

#endif
