#include "host/study/tolerance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/machine.h"
#include "host/base/text.h"
#include "host/study/tolerance_block.h"

/* What the verdict on a block is expected to add to its model's error. */
static const double EXPECTED_MARGIN = 1.6;
/* Work that takes well under a second, over the effort of an update. Choices depend on counts and
 * never on the clock, so the same command always chooses the same pair. */
static const double FREE_WORK = 4e7;
/* What a step costs besides its nodes, in node updates. */
static const double STEP_WORK = 100;
/* Work that is spent on a better forecast, or on another attempt, before giving up. */
static const double PATIENT_WORK = 1e9;

/* Ratios of errors. A block is judged against one with at least LEAST_FALL times its error, and no
 * forecast reaches further than LONGEST_STRIDE. The last block before the candidate has REHEARSAL
 * times its error, which keeps the work on all earlier blocks under that of the candidate. */
static const double LEAST_FALL = 1.7, LONGEST_STRIDE = 16, REHEARSAL = 4.5;
/* A reference has this share of the tolerance, as its error and as its doubt. */
static const double REFERENCE_SHARE = 0.25;
/* The ratio of nodes, and of steps, that makes a block a test of an earlier one. */
static const double LEAST_REFINEMENT = 1.4;

enum { MAX_BLOCKS = 32, MAX_FAILURES = 8 };

typedef struct {
    Pair pair;
    bool candidate;       /* its run may become the result */
    const Block *coarser; /* to judge it against; NULL for a scout */
} Stage;

typedef struct {
    const Tolerance *tolerance;
    Family family;
    Prober prober;
    Bounds bounds; /* of blocks; they tighten when a run diverges */
    int block_count, failures;
    Block blocks[MAX_BLOCKS];
    ErrorModel forecast; /* from the last block */
    double margin;       /* of the last verdict over its model, or the expected one */
    bool disappointed;   /* the last block was meant to end the search */
    bool found;
    Pair chosen;
    double *estimates;
} Search;

static double worst(const Search *search, const double values[MAX_FIELDS]) {
    double largest = 0;
    for (int field = 0; field < search->family.given->field_count; field++)
        largest = values[field] <= largest ? largest : values[field];
    return largest;
}

static double block_error(const Block *block) {
    return model_error(&block->model, block->model.at);
}

static const Block *last_block(const Search *search) {
    return &search->blocks[search->block_count - 1];
}

static void note(const Search *search, Pair pair, const char *what, double error) {
    char line[256];
    text_format(line, sizeof line, "%s: %s %.2g", family_name(&search->family, pair).text, what,
                error);
    if (search->tolerance->note)
        search->tolerance->note(search->prober.options->context, line);
}

static Bounds with_snapshots(const Family *family, Bounds bounds, Pair near) {
    if (bounds.least.steps < family->snapshot_steps)
        bounds.least.steps = family->snapshot_steps;
    int64_t multiple = family->snapshot_multiple;
    while (multiple % bounds.multiple.steps)
        multiple += family->snapshot_multiple;
    if (multiple <= near.steps / 2 || multiple <= bounds.least.steps)
        bounds.multiple.steps = multiple;
    return bounds;
}

/* A plan for a run that may become the result: its steps suit the case's snapshots. */
static bool plan_result(const Family *family, const ErrorModel *model, Bounds bounds, double error,
                        Pair *pair) {
    if (!model_plan(model, &bounds, error, pair))
        return false;
    bounds = with_snapshots(family, bounds, *pair);
    return model_plan(model, &bounds, error, pair);
}

/* The latest block that is clearly coarser than one with this error. */
static const Block *coarser_than(const Search *search, double error) {
    const Block *block = last_block(search);
    while (!search->disappointed && block > search->blocks &&
           block_error(block) < LEAST_FALL * error)
        block--;
    return block;
}

static bool plan_judged(const Search *search, bool candidate, double error, Stage *stage) {
    *stage = (Stage){.candidate = candidate, .coarser = coarser_than(search, error)};
    Pair from = stage->coarser->model.at;
    Bounds bounds = search->bounds;
    bounds.least.scale = (int64_t)ceil(LEAST_REFINEMENT * (double)from.scale);
    bounds.least.steps =
        (int64_t)fmax(ceil(LEAST_REFINEMENT * (double)from.steps), (double)bounds.least.steps);
    const ErrorModel *model = &search->forecast;
    return candidate ? plan_result(&search->family, model, bounds, error, &stage->pair)
                     : model_plan(model, &bounds, error, &stage->pair);
}

static bool plan_scout(const Search *search, double error, Stage *stage) {
    const Block *last = last_block(search);
    *stage = (Stage){0};
    return model_plan(&search->forecast, &search->bounds,
                      fmax(error, block_error(last) / LONGEST_STRIDE), &stage->pair);
}

static bool is_affordable(const Search *search, const Stage *stage, double allowance) {
    const Family *family = &search->family;
    double runs = 2.25 + 1.5 * (family->jumps_in_space + family->jumps_in_time);
    double work = pair_work(&search->bounds, stage->pair) + STEP_WORK * (double)stage->pair.steps;
    return search->prober.work + runs * work <= allowance / family->effort;
}

/* Names the first limit that, if it were lifted, would bring the tolerance within reach. */
static void append_obstacle(const Search *search, double aim, Error *error) {
    const Family *family = &search->family;
    const ErrorModel *model = &search->forecast;
    Bounds open = search->bounds;
    open.most_work = HUGE_VAL;
    open.most_scale = INT32_MAX;
    Pair pair;
    if (!model_plan(model, &open, aim, &pair)) {
        bool single = family->given->scheme.precision == PRECISION_SINGLE;
        error_append(error, "round-off over the steps that it needs would be larger%s",
                     single ? "; set scheme.precision to double" : "");
        return;
    }
    double work = pair_work(&open, pair);
    error_append(error, "it needs about %s, ", family_name(family, pair).text);
    if (pair.scale > search->bounds.most_scale)
        error_append(error, "in %s of memory, which is more than is free",
                     text_of_bytes(work / (double)pair.steps * family->bytes_per_node).text);
    else
        error_append(error, "or %.2g node updates, and --max-updates is %.2g", work,
                     search->bounds.most_work);
}

static bool refuse_out_of_reach(const Search *search, double aim, Error *error) {
    error_set(error, STATUS_BAD_INPUT, NULL,
              "a tolerance of %g is out of reach: ", search->tolerance->error);
    append_obstacle(search, aim, error);
    if (search->family.jumps_in_space || search->family.jumps_in_time)
        error_append(error, ". The case's data have jumps, which converge at first order only; "
                            "smoothing them would help");
    double reach = model_reach(&search->forecast, &search->bounds, aim);
    /* With room to spare, since a search for that tolerance makes its own forecast. */
    if (isfinite(reach))
        error_append(error, ". A tolerance of about %.2g can be met", 1.5 * search->margin * reach);
    return false;
}

/* A forecast that reaches far is first improved by a block on the way. */
static void rehearse_if_far(const Search *search, double aim, Stage *stage) {
    Stage scout;
    if (block_error(last_block(search)) > 2 * REHEARSAL * aim &&
        plan_scout(search, REHEARSAL * aim, &scout))
        *stage = scout;
}

/* Where it costs next to nothing, a reference finer than the tolerance measures errors directly.
 * Otherwise the blocks grow toward a candidate, which its own companions confirm. */
static bool plan_stage(const Search *search, Stage *stage, Error *error) {
    double present = block_error(last_block(search));
    double most = search->disappointed ? present / LEAST_FALL : HUGE_VAL;
    double aim = fmin(REFERENCE_SHARE * search->tolerance->error, most);
    if (plan_judged(search, false, aim, stage) && is_affordable(search, stage, FREE_WORK)) {
        rehearse_if_far(search, aim, stage);
        return true;
    }
    aim = search->tolerance->error / EXPECTED_MARGIN;
    /* A verdict against the same block as the last one will have the same margin. */
    if (search->disappointed || coarser_than(search, aim) != last_block(search))
        aim = fmin(search->tolerance->error / search->margin, most);
    if (plan_judged(search, true, aim, stage)) {
        rehearse_if_far(search, aim, stage);
        return true;
    }
    double patience = fmin(PATIENT_WORK, search->bounds.most_work);
    return (present > REHEARSAL * aim && plan_scout(search, present / REHEARSAL, stage) &&
            is_affordable(search, stage, patience)) ||
           refuse_out_of_reach(search, aim, error);
}

static Pair with_more_steps(const Bounds *bounds, Pair pair, double factor) {
    Bounds more = *bounds;
    more.least.steps = (int64_t)fmax(factor * (double)pair.steps, (double)bounds->least.steps);
    return (Pair){pair.scale, bounds_least_steps(&more, pair.scale)};
}

/* More steps cure most instabilities; more nodes cure a cell Péclet number that is too high. */
static bool make_sound(const Search *search, Pair *pair, Error *error) {
    for (Pair base = *pair; base.scale <= search->bounds.most_scale; base.scale *= 2) {
        for (int doubling = 0; doubling < 12; doubling++) {
            Pair trial = with_more_steps(&search->bounds, base, exp2(doubling / 2.0));
            if (pair_work(&search->bounds, trial) > search->bounds.most_work)
                break;
            if (block_is_sound(&search->family, trial, error)) {
                *pair = trial;
                return true;
            }
        }
    }
    if (error->status == STATUS_OK)
        error_set(error, STATUS_BAD_INPUT, NULL,
                  "no tolerance is within reach: the search needs at least %s to see the data "
                  "and be stable, which is beyond the free memory or --max-updates",
                  family_name(&search->family, *pair).text);
    return false;
}

static bool check_against(Search *search, const Block *reference, const Verdict *verdict, Pair pair,
                          Error *error) {
    Fields fields;
    bool done = fields_create(&search->family, pair, &fields, error) &&
                probe(&search->prober, pair, false, &fields, error) &&
                fields_distance(&fields, &reference->limit, search->estimates, error);
    for (int field = 0; field < fields.count; field++)
        search->estimates[field] += verdict->doubts[field];
    search->found = done && worst(search, search->estimates) <= search->tolerance->error;
    search->chosen = pair;
    fields_free(&fields);
    return done || search->prober.diverged;
}

/* Tries ever finer runs against the last block, from the cheapest that its model allows. */
static bool choose_by_reference(Search *search, const Verdict *verdict, Error *error) {
    const Family *family = &search->family;
    const Block *reference = last_block(search);
    double tried = 0, most = 2 * pair_work(&search->bounds, reference->model.at);
    for (int attempt = 0; attempt < 32 && tried <= most; attempt++) {
        double aim = search->tolerance->error * pow(0.8, attempt);
        Pair pair;
        Error unsound;
        if (!plan_result(family, &search->forecast, family->bounds, aim, &pair))
            break;
        double work = pair_work(&search->bounds, pair);
        if (work <= 1.2 * tried || !family_is_sound(family, pair, &unsound))
            continue;
        tried = work;
        if (!check_against(search, reference, verdict, pair, error))
            return false;
        if (search->found)
            return probe(&search->prober, pair, true, NULL, error);
    }
    return true;
}

/* The latest block that the last one puts to the test, or NULL. */
static const Block *tested_by_last(const Search *search) {
    const Block *last = last_block(search);
    for (const Block *block = last; block-- > search->blocks;)
        if (LEAST_REFINEMENT * (double)block->model.at.scale <= (double)last->model.at.scale &&
            LEAST_REFINEMENT * (double)block->model.at.steps <= (double)last->model.at.steps &&
            block_error(block) >= LEAST_FALL * block_error(last))
            return block;
    return NULL;
}

static bool judge_stage(Search *search, const Stage *stage, Error *error) {
    const Block *block = last_block(search);
    const Block *coarser = tested_by_last(search);
    coarser = coarser && (!stage->coarser || coarser > stage->coarser) ? coarser : stage->coarser;
    search->disappointed = stage->coarser != NULL;
    if (!coarser) {
        note(search, stage->pair, "the error is roughly", block_error(block));
        return true;
    }
    Verdict verdict;
    if (!block_judge(block, coarser, &verdict, error))
        return false;
    double tolerance = search->tolerance->error, estimate = worst(search, verdict.errors);
    note(search, stage->pair, "the error is estimated at", estimate);
    search->margin =
        fmin(fmax(estimate / block_error(block), EXPECTED_MARGIN), 2 * EXPECTED_MARGIN);
    if (!stage->candidate)
        return !(worst(search, verdict.doubts) <= 2 * REFERENCE_SHARE * tolerance) ||
               choose_by_reference(search, &verdict, error);
    search->found = estimate <= tolerance;
    search->chosen = stage->pair;
    memcpy(search->estimates, verdict.errors, sizeof verdict.errors);
    return true;
}

/* After a run has diverged, no later one may be as coarse in time. False once that seems futile. */
static bool retreat(Search *search, Stage *stage, Error *error) {
    if (!search->prober.diverged)
        return false;
    Bounds *bounds = &search->bounds;
    bounds->least.steps = 2 * stage->pair.steps;
    if (++search->failures % 2 == 0)
        bounds->least.scale = stage->pair.scale *= 2;
    stage->pair = with_more_steps(bounds, stage->pair, 4);
    if (search->failures < MAX_FAILURES && is_affordable(search, stage, 4 * PATIENT_WORK)) {
        *error = (Error){0};
        return true;
    }
    error_append(error, "\nfiner runs did not cure this, so no tolerance can be met");
    return false;
}

static bool search_stages(Search *search, Error *error) {
    Stage stage = {.pair = with_more_steps(&search->bounds, search->bounds.least, 1)};
    while (search->block_count < MAX_BLOCKS) {
        if (!make_sound(search, &stage.pair, error))
            return false;
        *error = (Error){0};
        Block *block = &search->blocks[search->block_count];
        if (!block_measure(&search->prober, stage.pair, stage.candidate, block, error)) {
            fields_free(&block->limit);
            if (!retreat(search, &stage, error))
                return false;
            continue;
        }
        search->forecast = block->model;
        if (search->block_count++ > 0)
            model_blame_flicker(&search->forecast, &block[-1].model);
        if (!judge_stage(search, &stage, error))
            return false;
        if (search->found)
            return true;
        if (!plan_stage(search, &stage, error))
            return false;
    }
    return FAIL(error, "the error does not fall as the runs get finer, so no tolerance can be met");
}

static bool search_and_publish(Search *search, const Case *c, ToleranceOutcome *outcome,
                               Error *error) {
    Prober *prober = &search->prober;
    if (!family_create(c, &prober->options->solver, search->tolerance->most_work, &search->family,
                       error))
        return false;
    search->bounds = block_bounds(&search->family);
    if (!search_stages(search, error))
        return false;
    outcome->summary = prober->candidate;
    outcome->search_runs = prober->runs - 1;
    outcome->search_work = prober->work - pair_work(&search->bounds, search->chosen);
    return staging_publish(prober->staging, error) &&
           family_case(&search->family, search->chosen, true, &outcome->chosen, error);
}

bool run_to_tolerance(const Case *c, const Tolerance *tolerance, const RunOptions *options,
                      ToleranceOutcome *outcome, Error *error) {
    *outcome = (ToleranceOutcome){0};
    double began = machine_seconds();
    Search *search = calloc(1, sizeof *search);
    if (!search)
        return OUT_OF_MEMORY(error);
    Staging *staging = NULL;
    bool done = staging_open(options, &staging, error);
    if (done) {
        search->tolerance = tolerance;
        search->prober =
            (Prober){.family = &search->family, .options = options, .staging = staging};
        search->margin = EXPECTED_MARGIN;
        search->estimates = outcome->estimates;
        done = search_and_publish(search, c, outcome, error) || search->prober.stopped_by;
        outcome->summary.stopped_by = search->prober.stopped_by;
        outcome->search_seconds = machine_seconds() - began - search->prober.candidate_seconds;
        bool refused = !done && error->status == STATUS_BAD_INPUT && !options->resume;
        staging_close(staging, !outcome->chosen && !refused);
    }
    for (int index = 0; index < search->block_count; index++)
        fields_free(&search->blocks[index].limit);
    family_free(&search->family);
    free(search);
    return done;
}
