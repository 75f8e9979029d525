#ifndef TRAPEZE_STUDY_REPORT_CSV_H
#define TRAPEZE_STUDY_REPORT_CSV_H

#include "host/study/sweep/results.h"

/* Appends results.csv: a row per run and field. */
void csv_of_results(const Results *results, Text *csv);

#endif
