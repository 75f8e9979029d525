#include "tests/support/random_formula.h"

#include "host/base/text.h"

/* Each @ is a further expression. The first rows come up most often. */
static const char *const forms[] = {
    "@ + @",
    "@ - @",
    "@*@",
    "-@",
    "@/(2 + sin(@))",
    "@^2",
    "@^3",
    "@/1.7",
    "(1 + abs(@))^-2",
    "(1 + @^2)^1.5",
    "(1 + @^2)^-0.5",
    "(1 + @^2)^0.3",
    "(2 + cos(@))^sin(@)",
    "e^sin(@)",
    "(-2 - cos(@))^5",
    "sin(@)",
    "cos(@)",
    "tan(sin(@))",
    "asin(sin(@)/2)",
    "acos(sin(@)/2)",
    "atan(@)",
    "atan2(@, 2 + sin(@))",
    "sinh(sin(@))",
    "cosh(sin(@))",
    "tanh(@)",
    "sech(@)",
    "exp(sin(@))",
    "expm1(sin(@))",
    "log(2 + sin(@))",
    "log1p(@^2)",
    "log10(2 + sin(@))",
    "sqrt(2 + sin(@))",
    "cbrt(sin(@) - 2)",
    "hypot(@, @)",
    "erf(@)",
    "erfc(@)",
    "abs(@)",
    "sign(@ + 0.0123)*@",
    "floor(@ + 0.0123)",
    "ceil(@ + 0.0123)*@",
    "round(@ + 0.0123)",
    "mod(@ + 0.0123, 2 + sin(@))",
    "min(@, @)",
    "max(@, @)",
    "if(@ < @ + 0.0123, @, @)",
    "(-1.0123 <= @ <= 0.5123)*@",
    "(@ > 0.0123 and not @ == 7.123 or @ >= 1.0123)*(@ != 7.123)",
};

enum { COMMON_FORMS = 8, FORM_COUNT = sizeof forms / sizeof *forms };

static void append(Text *text, Random *random, const char *const *leaves, int depth) {
    int count = 0;
    while (leaves[count])
        count++;
    if (depth == 0 || random_below(random, 8) == 0) {
        const char *leaf = leaves[random_below(random, count + 1)];
        if (leaf)
            text_append(text, "%s", leaf);
        else
            text_append(text, "(%.6f)", random_between(random, -2, 2));
        return;
    }
    const char *form =
        forms[random_below(random, random_below(random, 2) ? COMMON_FORMS : FORM_COUNT)];
    text_append(text, "(");
    for (; *form; form++)
        if (*form == '@')
            append(text, random, leaves, depth - 1);
        else
            text_append_bytes(text, form, 1);
    text_append(text, ")");
}

const char *random_formula(Random *random, const char *const *leaves, int depth) {
    Text text = {0};
    append(&text, random, leaves, depth);
    cr_assert(text.data && !text.failed);
    const char *formula = formatted("%s", text.data);
    text_free(&text);
    return formula;
}
