/* The words, numbers and signs of an expression. */
#ifndef TRAPEZE_EXPR_LEXER_H
#define TRAPEZE_EXPR_LEXER_H

#include "host/expr/expr.h"

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_SUPERSCRIPT, /* an exponent such as ² or ⁻¹, with its value in `number` */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COMMA,
    TOKEN_OR,
    TOKEN_AND,
    TOKEN_NOT,
    TOKEN_LESS,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_EQUAL,
    TOKEN_EQUAL,
    TOKEN_NOT_EQUAL,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER,
    TOKEN_KIND_COUNT
} TokenKind;

enum { MAX_NAME_BYTES = 255 };

typedef struct {
    TokenKind kind;
    const char *begin, *end;
    double number;
} Token;

/* Start with `token.end` at the text. */
typedef struct {
    const char *text;
    const Place *place; /* of the text; may be NULL */
    Error *error;
    Token token, previous;
    const char *counted; /* columns are counted on from here */
    int columns;
} Lexer;

bool lexer_advance(Lexer *lexer);

/* The place of a byte of the text. */
Place lexer_place(Lexer *lexer, const char *at);

/* Refuses the text at one of its bytes, and quotes what stands around it. */
void lexer_refuse(Lexer *lexer, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline int token_length(const Token *token) {
    return (int)(token->end - token->begin);
}

#endif
