#include "tests/support/plain_evaluation.h"

#include "kernels/physics/names.h"
#include "kernels/physics/operations.h"

#define ARGUMENTS_1 a
#define ARGUMENTS_2 a, b
#define ARGUMENTS_3 a, b, c
#define OPERATION_CASE(id, name, count)                                                            \
    case OP_##id:                                                                                  \
        return op_##name(ARGUMENTS_##count);

double plain_operation(Operation operation, double a, double b, double c) {
    switch (operation) {
        OPERATIONS(OPERATION_CASE)
    default:
        return NAN;
    }
}

double plain_value(const Expr *expr, const Variables *variables) {
    if (!expr)
        return 0;
    switch (expr->kind) {
    case EXPR_NUMBER:
        return expr->number;
    case EXPR_COORDINATE:
        return variables->position[expr->index];
    case EXPR_TIME:
        return variables->time;
    case EXPR_FIELD:
        return variables->fields[expr->index];
    case EXPR_OPERATION:
        return plain_operation(expr->operation, plain_value(expr->arguments[0], variables),
                               plain_value(expr->arguments[1], variables),
                               plain_value(expr->arguments[2], variables));
    default:
        return NAN;
    }
}
