/* What a whole sweep leaves in its folder: results.csv, report.html and the plots. */
#ifndef TRAPEZE_STUDY_REPORT_REPORT_H
#define TRAPEZE_STUDY_REPORT_REPORT_H

#include "host/study/report/findings.h"

/* The caller holds LOCK_REPORT. A figure that cannot be drawn is no failure: `no_figures` then gets
 * the reason. */
bool report_write(const Results *results, const Findings *findings, Error *no_figures,
                  Error *error);

#endif
