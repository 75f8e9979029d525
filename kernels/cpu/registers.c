#include "kernels/cpu/registers.h"

#include <limits.h>
#include <stdlib.h>

#include "kernels/catalogue.h"

enum { FOREVER = INT_MAX };

typedef struct {
    const Program *program;
    int *last_use, *uses;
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

/* Of a sum's products, one is folded. Its factors must then last until the sum. */
static void fold_into(const Lives *lives, int at, const bool *needs_one, Register *registers) {
    const Instruction *code = lives->program->code, *sum = &code[at];
    if (argument_count(sum) != 2 || (sum->operation != OP_ADD && sum->operation != OP_SUBTRACT))
        return;
    for (int i = 0; i < 2; i++) {
        Value value = sum->arguments[i];
        if (argument_count(&code[value]) != 2 || code[value].operation != OP_MULTIPLY ||
            !needs_one[value] || lives->uses[value] != 1 || lives->last_use[value] != at)
            continue;
        registers[value].folded = true;
        for (int k = 0; k < 2; k++)
            if (lives->last_use[code[value].arguments[k]] < at)
                lives->last_use[code[value].arguments[k]] = at;
        return;
    }
}

typedef struct {
    const bool *needs_one;
    Register *registers;
    int *idle, idle_count;
} Bank;

/* Frees the registers of the values that `reader` reads, where instruction `at` is their last use.
 */
static void release(const Lives *lives, Bank *bank, const Instruction *reader, int at) {
    for (int i = 0; i < argument_count(reader); i++) {
        Value value = reader->arguments[i];
        if (bank->registers[value].folded) {
            release(lives, bank, &lives->program->code[value], at);
        } else if (bank->needs_one[value] && lives->last_use[value] == at) {
            lives->last_use[value] = FOREVER; /* it may be the next argument too */
            bank->idle[bank->idle_count++] = bank->registers[value].number;
        }
    }
}

static int scan(const Lives *lives, Bank *bank) {
    int count = 0;
    for (int at = 0; at < lives->program->count; at++) {
        if (!bank->needs_one[at] || bank->registers[at].folded)
            continue;
        release(lives, bank, &lives->program->code[at], at);
        bank->registers[at].number =
            bank->idle_count > 0 ? bank->idle[--bank->idle_count] : count++;
    }
    return count;
}

int registers_assign(const Problem *problem, int face, const bool *needs_one, Register *registers) {
    const Program *program = problem_program(problem, face);
    size_t length = (size_t)program->count;
    int *scratch = calloc(3 * length + 1, sizeof *scratch);
    if (!scratch)
        return -1;
    Lives lives = {program, scratch, scratch + length};
    for (int at = 0; at < program->count; at++)
        for (int i = 0; i < argument_count(&program->code[at]); i++) {
            lives.last_use[program->code[at].arguments[i]] = at;
            lives.uses[program->code[at].arguments[i]]++;
        }
    keep_results(&lives, problem, face);
    for (int at = 0; at < program->count; at++)
        fold_into(&lives, at, needs_one, registers);
    Bank bank = {needs_one, registers, scratch + 2 * length, 0};
    int count = scan(&lives, &bank);
    free(scratch);
    return count;
}
