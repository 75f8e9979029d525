#include "kernels/cpu/registers.h"

#include <limits.h>
#include <stdlib.h>

#include "kernels/catalogue.h"

enum { FOREVER = INT_MAX };

typedef struct {
    const Program *program;
    int *last_use;
} Lives;

static int argument_count(const Instruction *instruction) {
    return instruction->kind == INSTRUCTION_OPERATION
               ? operation_table[instruction->operation].arguments
               : 0;
}

static void keep(const Lives *lives, const Value *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i] >= 0 && values[i] < lives->program->count)
            lives->last_use[values[i]] = FOREVER;
}

static void keep_for_reaction(const Lives *lives, const Reaction *reaction) {
    keep(lives, reaction->coefficients, MAX_COEFFICIENTS);
    if (reaction->kind != REACTION_NEWTON)
        return;
    keep(lives, reaction->source, reaction->count);
    for (int k = 0; k < reaction->count; k++)
        keep(lives, reaction->jacobian[k], reaction->count);
    /* The iteration runs again and again on what came before it. */
    for (int at = reaction->iteration.begin; at < reaction->iteration.end; at++) {
        const Instruction *instruction = &lives->program->code[at];
        for (int i = 0; i < argument_count(instruction); i++)
            if (instruction->arguments[i] < reaction->iteration.begin)
                keep(lives, &instruction->arguments[i], 1);
    }
}

static void keep_results(const Lives *lives, const Problem *problem, int face) {
    keep(lives, face == INTERIOR ? problem->velocity : problem->faces[face].velocity, 3);
    for (int index = 0; index < problem->field_count; index++) {
        const FieldProblem *field = &problem->fields[index];
        const Value omegas[] = {field->omega_even, field->omega_odd};
        keep(lives, face == INTERIOR ? omegas : field->walls[face].coefficients, 2);
    }
    for (int index = 0; face == INTERIOR && index < problem->reaction_count; index++)
        keep_for_reaction(lives, &problem->reactions[index]);
}

static int scan(const Lives *lives, const bool *needs_one, int *registers, int *idle) {
    int count = 0, idle_count = 0;
    for (int at = 0; at < lives->program->count; at++) {
        const Instruction *instruction = &lives->program->code[at];
        for (int i = 0; i < argument_count(instruction); i++) {
            Value argument = instruction->arguments[i];
            if (needs_one[argument] && lives->last_use[argument] == at) {
                lives->last_use[argument] = FOREVER; /* it may be the next argument too */
                idle[idle_count++] = registers[argument];
            }
        }
        if (needs_one[at])
            registers[at] = idle_count > 0 ? idle[--idle_count] : count++;
    }
    return count;
}

int registers_assign(const Problem *problem, int face, const bool *needs_one, int *registers) {
    const Program *program = problem_program(problem, face);
    int *scratch = calloc(2 * (size_t)program->count + 1, sizeof *scratch);
    if (!scratch)
        return -1;
    Lives lives = {program, scratch};
    for (int at = 0; at < program->count; at++)
        for (int i = 0; i < argument_count(&program->code[at]); i++)
            lives.last_use[program->code[at].arguments[i]] = at;
    keep_results(&lives, problem, face);
    int count = scan(&lives, needs_one, registers, scratch + program->count);
    free(scratch);
    return count;
}
