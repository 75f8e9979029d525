/* Precedence climbing. Each function returns NULL once the error is set. */
#include <math.h>
#include <string.h>

#include "host/expr/builtins.h"
#include "host/expr/characters.h"
#include "host/expr/lexer.h"
#include "host/expr/pool.h"

typedef struct {
    Lexer lexer;
    ExprPool *pool;
    const ExprScope *scope;
    char name[MAX_NAME_BYTES + 1]; /* the last one read; kept here to keep the frames small */
} Parser;

typedef enum {
    LEVEL_NONE,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_COMPARISON,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_POWER
} Level;

typedef struct {
    Level level;
    Operation operation;
    bool swapped;
} Infix;

static const Infix infixes[TOKEN_KIND_COUNT] = {
    [TOKEN_OR] = {LEVEL_OR, OP_OR, false},
    [TOKEN_AND] = {LEVEL_AND, OP_AND, false},
    [TOKEN_LESS] = {LEVEL_COMPARISON, OP_LESS, false},
    [TOKEN_LESS_EQUAL] = {LEVEL_COMPARISON, OP_LESS_EQUAL, false},
    [TOKEN_GREATER] = {LEVEL_COMPARISON, OP_LESS, true},
    [TOKEN_GREATER_EQUAL] = {LEVEL_COMPARISON, OP_LESS_EQUAL, true},
    [TOKEN_EQUAL] = {LEVEL_COMPARISON, OP_EQUAL, false},
    [TOKEN_NOT_EQUAL] = {LEVEL_COMPARISON, OP_NOT_EQUAL, false},
    [TOKEN_PLUS] = {LEVEL_SUM, OP_ADD, false},
    [TOKEN_MINUS] = {LEVEL_SUM, OP_SUBTRACT, false},
    [TOKEN_TIMES] = {LEVEL_PRODUCT, OP_MULTIPLY, false},
    [TOKEN_DIVIDE] = {LEVEL_PRODUCT, OP_DIVIDE, false},
    [TOKEN_POWER] = {LEVEL_POWER, OP_POW, false},
};

#define REFUSE_TEXT(parser, ...) (lexer_refuse(&(parser)->lexer, __VA_ARGS__), (const Expr *)NULL)

static const Expr *parse_from(Parser *parser, Level least);

/* Passes on a node that was just made, unless the pool had no room for it. */
static const Expr *made(Parser *parser, const Expr *expr) {
    if (parser->pool->count > EXPR_MAX_PARSED)
        return REFUSE_TEXT(parser, parser->lexer.previous.begin,
                           "the case's expressions have more than %d distinct parts; give such "
                           "values as {file, variable}",
                           EXPR_MAX_PARSED);
    if (!expr)
        error_set(parser->lexer.error, STATUS_FAILED, NULL, "out of memory");
    return expr;
}

/* A whole value has been read, and the next token neither goes on with it nor ends it. */
static const Expr *refuse_leftover(Parser *parser, const char *open) {
    const Token *token = &parser->lexer.token;
    switch (token->kind) {
    case TOKEN_END:
        return REFUSE_TEXT(parser, open, "this \"(\" is never closed");
    case TOKEN_CLOSE:
        return REFUSE_TEXT(parser, token->begin, "this \")\" closes nothing");
    case TOKEN_COMMA:
        if (parser->lexer.previous.kind == TOKEN_NUMBER &&
            character_is_digit((unsigned char)*token->end))
            return REFUSE_TEXT(parser, token->begin,
                               "a comma inside a number; write a decimal point, as in 0.5");
        return REFUSE_TEXT(parser, token->begin, "a comma only separates a function's arguments");
    default:
        if (token_length(token) == 2 && strncmp(token->begin, "if", 2) == 0)
            return REFUSE_TEXT(parser, token->begin, "write a choice as if(condition, a, b)");
        return REFUSE_TEXT(parser, token->begin,
                           "an operator is missing before \"%.*s\"; write * for a product",
                           token_length(token), token->begin);
    }
}

static const Expr *refuse_missing_value(Parser *parser) {
    const Token *token = &parser->lexer.token, *previous = &parser->lexer.previous;
    if (token->kind != TOKEN_END)
        return REFUSE_TEXT(parser, token->begin, "a value is missing before \"%.*s\"",
                           token_length(token), token->begin);
    if (previous->kind == TOKEN_END)
        return REFUSE_TEXT(parser, token->begin, "the expression is empty");
    return REFUSE_TEXT(parser, previous->begin, "a value is missing after \"%.*s\"",
                       token_length(previous), previous->begin);
}

static const Expr *refuse_unknown_function(Parser *parser, const char *at) {
    const char *name = parser->name, *suggestion = builtin_suggestion(name);
    Place place = lexer_place(&parser->lexer, at);
    double constant = 0;
    if (builtin_constant(name, &constant) ||
        parser->scope->resolve(parser->scope->context, name, &place, parser->lexer.error))
        return REFUSE_TEXT(parser, at,
                           "\"%s\" is not a function; write %s*(...) for a product, or %s alone",
                           name, name, name);
    if (suggestion)
        return REFUSE_TEXT(parser, at, "unknown function \"%s\"; did you mean \"%s\"?", name,
                           suggestion);
    return REFUSE_TEXT(parser, at, "unknown function \"%s\"", name);
}

static const Expr *refuse_count(Parser *parser, const char *at, const Function *function,
                                int count) {
    const char *remedy = function->operation == OP_IF     ? ": if(condition, a, b)"
                         : count < function->arguments    ? ""
                         : function->operation == OP_LOG  ? "; for another base, log(a)/log(base)"
                         : function->operation == OP_ATAN ? "; atan2(y, x) takes two"
                         : function->arguments == 2
                             ? "; nest the calls for more, and write decimals with a point"
                             : "; write decimals with a point";
    return REFUSE_TEXT(parser, at, "%s takes %d argument%s, not %d%s", function->name,
                       function->arguments, function->arguments == 1 ? "" : "s", count, remedy);
}

static const Expr *apply_function(Parser *parser, const char *at, const Function *function,
                                  const Expr *const arguments[3]) {
    if (function->operation != OPERATION_COUNT)
        return made(parser, expr_apply(parser->pool, function->operation, arguments));
    const Expr *seed = arguments[0];
    if (!seed || seed->kind != EXPR_NUMBER || !isfinite(seed->number))
        return REFUSE_TEXT(parser, at, "the seed of noise must be a constant, as in noise(1)");
    return made(parser, expr_noise(parser->pool, seed->number));
}

// NOLINTBEGIN(misc-no-recursion): parse_from bounds the depth

static const Expr *parse_call(Parser *parser, const char *at, const Function *function) {
    Lexer *lexer = &parser->lexer;
    const char *open = lexer->token.begin;
    const Expr *arguments[3] = {0};
    int count = 0;
    do {
        if (!lexer_advance(lexer))
            return NULL;
        if (count == 0 && lexer->token.kind == TOKEN_CLOSE)
            break;
        const Expr *argument = parse_from(parser, LEVEL_OR);
        if (!argument)
            return NULL;
        arguments[count++ % 3] = argument;
    } while (lexer->token.kind == TOKEN_COMMA);
    if (lexer->token.kind != TOKEN_CLOSE)
        return refuse_leftover(parser, open);
    if (count != function->arguments)
        return refuse_count(parser, at, function, count);
    return lexer_advance(lexer) ? apply_function(parser, at, function, arguments) : NULL;
}

static const Expr *parse_name(Parser *parser, const Token *name) {
    memcpy(parser->name, name->begin, (size_t)token_length(name));
    parser->name[token_length(name)] = '\0';
    const char *at = name->begin;
    const Function *function = builtin_function(parser->name);
    if (parser->lexer.token.kind == TOKEN_OPEN)
        return function ? parse_call(parser, at, function) : refuse_unknown_function(parser, at);
    if (function)
        return REFUSE_TEXT(parser, at,
                           "\"%s\" is a function; write %s(...) with any power after it",
                           function->name, function->name);
    double constant = 0;
    if (builtin_constant(parser->name, &constant))
        return made(parser, expr_number(parser->pool, constant));
    Place place = lexer_place(&parser->lexer, at);
    return parser->scope->resolve(parser->scope->context, parser->name, &place,
                                  parser->lexer.error);
}

static const Expr *parse_group(Parser *parser, const char *open) {
    const Expr *inside = parse_from(parser, LEVEL_OR);
    if (inside && parser->lexer.token.kind != TOKEN_CLOSE)
        return refuse_leftover(parser, open);
    return inside && lexer_advance(&parser->lexer) ? inside : NULL;
}

static const Expr *parse_prefixed(Parser *parser, Operation operation, Level level) {
    const Expr *operand = parse_from(parser, level);
    return operand ? made(parser, expr_unary(parser->pool, operation, operand)) : NULL;
}

static const Expr *parse_operand(Parser *parser, Level least) {
    Token token = parser->lexer.token;
    if (token.kind == TOKEN_NOT && least > LEVEL_COMPARISON)
        return REFUSE_TEXT(parser, token.begin, "\"not\" needs brackets here: (not a)");
    if (token.kind != TOKEN_NUMBER && token.kind != TOKEN_NAME && token.kind != TOKEN_OPEN &&
        token.kind != TOKEN_NOT && infixes[token.kind].level != LEVEL_SUM)
        return refuse_missing_value(parser);
    if (!lexer_advance(&parser->lexer))
        return NULL;
    switch (token.kind) {
    case TOKEN_NUMBER:
        return made(parser, expr_number(parser->pool, token.number));
    case TOKEN_NAME:
        return parse_name(parser, &token);
    case TOKEN_OPEN:
        return parse_group(parser, token.begin);
    case TOKEN_NOT:
        return parse_prefixed(parser, OP_NOT, LEVEL_COMPARISON);
    case TOKEN_MINUS:
        return parse_prefixed(parser, OP_NEGATE, LEVEL_POWER);
    default:
        return parse_from(parser, LEVEL_POWER);
    }
}

static const Expr *parse_superscript(Parser *parser, const Expr *base) {
    const Token *token = &parser->lexer.token;
    const Expr *exponent = expr_number(parser->pool, token->number);
    if (!lexer_advance(&parser->lexer))
        return NULL;
    if (token->kind == TOKEN_POWER || token->kind == TOKEN_SUPERSCRIPT)
        return REFUSE_TEXT(parser, token->begin, "a power of a superscript needs brackets");
    return made(parser, expr_binary(parser->pool, OP_POW, base, exponent));
}

/* `compared` is the right side of the comparison before, so that a < b < c is a < b and b < c. */
static const Expr *parse_infix(Parser *parser, const Expr *left, const Expr **compared) {
    Infix infix = infixes[parser->lexer.token.kind];
    if (!lexer_advance(&parser->lexer))
        return NULL;
    const Expr *right = parse_from(parser, infix.level + (infix.level != LEVEL_POWER));
    if (!right)
        return NULL;
    bool chained = infix.level == LEVEL_COMPARISON && *compared;
    const Expr *a = chained ? *compared : left;
    const Expr *result = infix.swapped ? expr_binary(parser->pool, infix.operation, right, a)
                                       : expr_binary(parser->pool, infix.operation, a, right);
    *compared = infix.level == LEVEL_COMPARISON ? right : NULL;
    return made(parser, chained ? expr_binary(parser->pool, OP_AND, left, result) : result);
}

/* Reads on for as long as the operators bind at least as tightly as `least`. */
static const Expr *parse_from(Parser *parser, Level least) {
    const Token *token = &parser->lexer.token;
    if (parser->pool->parse_depth >= EXPR_MAX_DEPTH)
        return REFUSE_TEXT(parser, token->begin, "the expression is nested more than %d deep",
                           EXPR_MAX_DEPTH);
    parser->pool->parse_depth++;
    const Expr *left = parse_operand(parser, least), *compared = NULL;
    if (left && token->kind == TOKEN_SUPERSCRIPT)
        left = parse_superscript(parser, left);
    while (left && infixes[token->kind].level >= least)
        left = parse_infix(parser, left, &compared);
    parser->pool->parse_depth--;
    return left;
}

// NOLINTEND(misc-no-recursion)

const Expr *expr_parse(ExprPool *pool, const char *text, const Place *place, const ExprScope *scope,
                       Error *error) {
    Parser parser = {.lexer = {.text = text,
                               .place = place,
                               .error = error,
                               .token = {TOKEN_END, text, text, 0}},
                     .pool = pool,
                     .scope = scope};
    const Expr *expr = lexer_advance(&parser.lexer) ? parse_from(&parser, LEVEL_OR) : NULL;
    return expr && parser.lexer.token.kind != TOKEN_END ? refuse_leftover(&parser, text) : expr;
}
