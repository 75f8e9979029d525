#include "host/expr/builtins.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "host/base/suggest.h"

static const Function functions[] = {
    {"sin", 1, OP_SIN},     {"cos", 1, OP_COS},           {"tan", 1, OP_TAN},
    {"asin", 1, OP_ASIN},   {"acos", 1, OP_ACOS},         {"atan", 1, OP_ATAN},
    {"atan2", 2, OP_ATAN2}, {"sinh", 1, OP_SINH},         {"cosh", 1, OP_COSH},
    {"tanh", 1, OP_TANH},   {"sech", 1, OP_SECH},         {"exp", 1, OP_EXP},
    {"expm1", 1, OP_EXPM1}, {"log", 1, OP_LOG},           {"log1p", 1, OP_LOG1P},
    {"log10", 1, OP_LOG10}, {"sqrt", 1, OP_SQRT},         {"cbrt", 1, OP_CBRT},
    {"pow", 2, OP_POW},     {"hypot", 2, OP_HYPOT},       {"erf", 1, OP_ERF},
    {"erfc", 1, OP_ERFC},   {"abs", 1, OP_ABS},           {"sign", 1, OP_SIGN},
    {"floor", 1, OP_FLOOR}, {"ceil", 1, OP_CEIL},         {"round", 1, OP_ROUND},
    {"mod", 2, OP_MOD},     {"min", 2, OP_MIN},           {"max", 2, OP_MAX},
    {"if", 3, OP_IF},       {"noise", 1, OPERATION_COUNT}};

enum { FUNCTION_COUNT = sizeof functions / sizeof *functions };

/* Names from other languages. The nearest spelling would often be another function. */
static const char *const translations[][2] = {
    {"ln", "log"},
    {"log2", "log(a)/log(2)"},
    {"arcsin", "asin"},
    {"arccos", "acos"},
    {"arctan", "atan"},
    {"arctan2", "atan2"},
    {"asinh", "log(a + sqrt(a^2 + 1))"},
    {"acosh", "log(a + sqrt(a^2 - 1))"},
    {"atanh", "log((1 + a)/(1 - a))/2"},
    {"cot", "1/tan(a)"},
    {"coth", "1/tanh(a)"},
    {"sec", "1/cos(a)"},
    {"csc", "1/sin(a)"},
    {"sinc", "if(a == 0, 1, sin(a)/a)"},
    {"sqr", "a^2"},
    {"power", "pow"},
    {"minimum", "min"},
    {"maximum", "max"},
    {"clip", "min(max(a, low), high)"},
    {"clamp", "min(max(a, low), high)"},
    {"where", "if"},
    {"ifelse", "if"},
    {"heaviside", "(a > 0)"},
    {"step", "(a > 0)"},
    {"rand", "noise(seed)"},
    {"random", "noise(seed)"},
};

const Function *builtin_function(const char *name) {
    for (int i = 0; i < FUNCTION_COUNT; i++)
        if (strcmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}

bool builtin_constant(const char *name, double *value) {
    bool is_e = strcmp(name, "e") == 0;
    *value = is_e ? M_E : M_PI;
    return is_e || strcmp(name, "pi") == 0 || strcmp(name, "π") == 0;
}

const char *builtin_suggestion(const char *name) {
    for (size_t i = 0; i < sizeof translations / sizeof *translations; i++)
        if (strcasecmp(name, translations[i][0]) == 0)
            return translations[i][1];
    Suggestion suggestion = suggestion_for(name);
    for (int i = 0; i < FUNCTION_COUNT; i++)
        suggestion_offer(&suggestion, functions[i].name);
    return suggestion.best;
}

bool expr_is_builtin(const char *name) {
    double value = 0;
    return builtin_function(name) || builtin_constant(name, &value) || strcmp(name, "and") == 0 ||
           strcmp(name, "or") == 0 || strcmp(name, "not") == 0;
}
