/* The end of trapeze sweep: the table and the report, once the folder is whole. */
#include "host/cli/sweep.h"
#include "host/study/report/report.h"

static bool publish(const Sweep *sweep, Results *results, Error *error) {
    Findings findings = {0};
    Error no_figures = {0};
    bool ok = results_complete(results, error) && findings_create(results, &findings, error) &&
              report_write(results, &findings, &no_figures, error) &&
              sweep_print(sweep, results, &findings, error);
    findings_free(&findings);
    if (no_figures.status != STATUS_OK) {
        error_append(&no_figures, "; the report lacks figures, and the same command adds them");
        print_warning(no_figures.message);
    }
    if (ok)
        print_note(sweep->arguments, "wrote %s and %s",
                   folder_path(&sweep->folder, TABLE_NAME).text,
                   folder_path(&sweep->folder, REPORT_NAME).text);
    return ok && (results->failed == 0 ||
                  FAIL(error, "%d of %d runs failed; %s gives each cause", results->failed,
                       sweep->plan.run_count, folder_path(&sweep->folder, TABLE_NAME).text));
}

int sweep_conclude(Sweep *sweep, bool must_be_whole, Error *error) {
    Results results;
    folder_lock(&sweep->folder, LOCK_REPORT);
    bool ok = results_read(&sweep->folder, &results, error);
    if (ok && results.missing == 0) {
        ok = publish(sweep, &results, error);
    } else if (ok && must_be_whole) {
        ok = FAIL(error, "%s still lacks %d of %d runs; --status shows which", sweep->path.text,
                  results.missing, sweep->plan.run_count);
    } else if (ok) {
        print_note(sweep->arguments,
                   "%s lacks %d of %d runs; the last shard to end writes the report",
                   sweep->path.text, results.missing, sweep->plan.run_count);
        ok = sweep_print(sweep, &results, NULL, error) &&
             (results.failed == 0 ||
              FAIL(error, "%d runs have failed so far; --status gives each cause", results.failed));
    }
    folder_unlock(&sweep->folder, LOCK_REPORT);
    results_free(&results);
    return ok ? STATUS_OK : (int)error->status;
}
