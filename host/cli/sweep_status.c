/* trapeze sweep --status. */
#include <stdio.h>

#include "host/cli/sweep.h"
#include "host/study/slurm/submission.h"

typedef enum { DONE, FAILED, RUNNING, QUEUED, MISSING, STATE_COUNT } State;

static const char *const state_names[STATE_COUNT] = {
    "done", "failed", "running", "queued", "missing",
};

static State state_of(const Results *results, const Queue *queue, int run) {
    const Record *record = &results->records[run];
    if (record_is_final(record))
        return record->cause ? FAILED : DONE;
    if (folder_is_claimed(results->folder, run))
        return RUNNING;
    if (queue->runs[run].job)
        return queue->runs[run].running ? RUNNING : QUEUED;
    return record->finished ? FAILED : MISSING;
}

static void print_run(const Results *results, const Queue *queue, int run, State state) {
    Text line = {0};
    plan_name_run(results->plan, run, &line);
    if (state == FAILED)
        text_append(&line, ": %s", results->records[run].cause);
    else if (queue->runs[run].job)
        text_append(&line, ": task %lld_%d", (long long)queue->runs[run].job,
                    queue->runs[run].task);
    printf("%-8s %s\n", state_names[state], line.data ? line.data : "");
    text_free(&line);
}

static void print_status(const Sweep *sweep, const Results *results, const Queue *queue) {
    enum { MOST_SHOWN = 20 };
    int counts[STATE_COUNT] = {0};
    for (int run = 0; run < sweep->plan.run_count; run++) {
        State state = state_of(results, queue, run);
        if (++counts[state] <= MOST_SHOWN && state != DONE)
            print_run(results, queue, run, state);
    }
    printf("%s: of %d runs", sweep->path.text, sweep->plan.run_count);
    for (State state = 0; state < STATE_COUNT; state++)
        printf(", %d %s", counts[state], state_names[state]);
    putchar('\n');
}

static json_t *status_json(const Sweep *sweep, const Results *results, const Queue *queue) {
    json_t *status =
        json_pack("{so si}", "folder", json_text(sweep->path.text), "total", sweep->plan.run_count);
    json_t *states = json_array();
    int counts[STATE_COUNT] = {0}, failures = 0;
    for (int run = 0; run < sweep->plan.run_count; run++) {
        State state = state_of(results, queue, run);
        counts[state]++;
        failures += json_array_append_new(states, json_string(state_names[state]));
    }
    for (State state = 0; state < STATE_COUNT; state++)
        failures += json_object_set_new(status, state_names[state], json_integer(counts[state]));
    if (json_object_set_new(status, "states", states) != 0 || failures != 0)
        json_decrefp(&status);
    return status;
}

int sweep_show_status(const Sweep *sweep, Error *error) {
    Queue queue = {0};
    Results results = {0};
    bool ok = queue_read(&sweep->folder, true, &queue, error) &&
              results_read(&sweep->folder, &results, error);
    if (ok && sweep->arguments->json)
        ok = print_json(status_json(sweep, &results, &queue), error);
    else if (ok)
        print_status(sweep, &results, &queue);
    results_free(&results);
    queue_free(&queue);
    return ok ? STATUS_OK : (int)error->status;
}
