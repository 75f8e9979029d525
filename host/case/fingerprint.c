#include <stdlib.h>

#include "host/base/digest.h"
#include "host/case/reader.h"
#include "kernels/catalogue.h"

enum { MAX_FORMULAS = 3 + MAX_FIELDS * (4 + MAX_COEFFICIENTS + 2 * FACE_COUNT) };

typedef struct {
    const Expr *expr;
    uint64_t digest;
} Slot;

static int list_formulas(const Case *c, const Expr **list) {
    int count = 0;
    for (int axis = 0; axis < 3; axis++)
        list[count++] = c->velocity[axis].expr;
    for (const Field *field = c->fields; field < c->fields + c->field_count; field++) {
        list[count++] = field->diffusivity.expr;
        list[count++] = field->initial.expr;
        list[count++] = field->exact.expr;
        list[count++] = field->source.typed.expr;
        for (int i = 0; i < MAX_COEFFICIENTS; i++)
            list[count++] = field->source.coefficients[i].expr;
        for (int i = 0; i < 2 * FACE_COUNT; i++)
            list[count++] = field->boundaries[i / 2].coefficients[i % 2].expr;
    }
    return count;
}

static int argument_count(const Expr *expr) {
    return expr && expr->kind == EXPR_OPERATION ? operation_table[expr->operation].arguments : 0;
}

static uint64_t digest_expr(Reader *reader, const Expr *expr, const Slot *slots) {
    uint64_t digest = digest_word(0, expr->kind);
    if (expr->kind == EXPR_NUMBER || expr->kind == EXPR_NOISE)
        return digest_number(digest, expr->number);
    if (expr->kind == EXPR_DATA)
        return digest_word(digest, input_digest(reader->inputs, reader->c->grids[expr->index]));
    if (expr->kind != EXPR_OPERATION)
        return digest_word(digest, (uint64_t)expr->index);
    digest = digest_string(digest, operation_table[expr->operation].symbol);
    if (expr->operation == OP_ADD || expr->operation == OP_MULTIPLY)
        return digest_word(digest, slots[expr->arguments[0]->id].digest +
                                       slots[expr->arguments[1]->id].digest);
    for (int i = 0; i < argument_count(expr); i++)
        digest = digest_word(digest, slots[expr->arguments[i]->id].digest);
    return digest;
}

/* Arguments have smaller numbers than their users: one pass down finds every node that the formulas
 * use, and one pass up digests them. */
static bool digest_formulas(Reader *reader, uint64_t *digest) {
    const Expr *formulas[MAX_FORMULAS];
    int count = list_formulas(reader->c, formulas);
    int last = 0;
    for (int i = 0; i < count; i++)
        last = formulas[i] && formulas[i]->id > last ? formulas[i]->id : last;
    Slot *slots = calloc((size_t)last + 1, sizeof *slots);
    if (!slots)
        return OUT_OF_MEMORY(reader->error);
    for (int i = 0; i < count; i++)
        if (formulas[i])
            slots[formulas[i]->id].expr = formulas[i];
    for (int id = last; id >= 0; id--)
        for (int i = 0; i < argument_count(slots[id].expr); i++)
            slots[slots[id].expr->arguments[i]->id].expr = slots[id].expr->arguments[i];
    for (int id = 0; id <= last; id++)
        if (slots[id].expr)
            slots[id].digest = digest_expr(reader, slots[id].expr, slots);
    for (int i = 0; i < count; i++)
        *digest = digest_word(*digest, formulas[i] ? slots[formulas[i]->id].digest : 0);
    free(slots);
    return true;
}

static uint64_t digest_field(uint64_t digest, const Field *field) {
    digest = digest_string(digest_string(digest, field->name), field->units);
    digest = digest_word(digest, field->immobile);
    if (field->source.kind == SOURCE_MODEL)
        digest = digest_string(digest, model_table[field->source.model].name);
    for (int face = 0; face < FACE_COUNT; face++)
        digest = digest_word(digest, field->boundaries[face].kind);
    return digest;
}

static uint64_t digest_settings(const Case *c) {
    const Scheme *scheme = &c->scheme;
    uint64_t digest = digest_string(0, stencil_names[scheme->lattice]);
    const double numbers[] = {c->axes,
                              c->start,
                              c->end,
                              (double)c->steps,
                              scheme->collision,
                              scheme->collision == COLLISION_TRT ? scheme->magic : 0,
                              scheme->naive,
                              scheme->equilibrium,
                              scheme->precision,
                              c->write_source};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        digest = digest_number(digest, numbers[i]);
    for (int axis = 0; axis < c->axes; axis++) {
        digest = digest_word(digest, (uint64_t)c->nodes[axis]);
        digest = digest_number(digest_number(digest, c->size[axis]), c->origin[axis]);
    }
    for (int64_t i = 0; i < c->snapshot_count; i++)
        digest = digest_word(digest, (uint64_t)c->snapshot_steps[i]);
    for (int i = 0; i < c->field_count; i++)
        digest = digest_field(digest, &c->fields[i]);
    return digest_string(digest_string(digest, c->length_units), c->time_units);
}

bool take_fingerprint(Reader *reader) {
    uint64_t digest = digest_settings(reader->c);
    if (!digest_formulas(reader, &digest))
        return false;
    reader->c->fingerprint = arena_copy(reader->arena, text_of_digest(digest).text);
    return reader->c->fingerprint || OUT_OF_MEMORY(reader->error);
}
