/* The inside of a pool, for the files of this folder. */
#ifndef TRAPEZE_EXPR_POOL_H
#define TRAPEZE_EXPR_POOL_H

#include "host/base/arena.h"
#include "host/expr/expr.h"

struct ExprPool {
    Arena arena;
    Expr *block; /* where the newest nodes lie */
    int count;
    const Expr **table; /* open addressing; at most half full */
    size_t table_size;
    /* A name's scope may parse its definition in turn, so the parser's depth is counted here. */
    int parse_depth;
};

#endif
