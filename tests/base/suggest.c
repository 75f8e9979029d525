#include "host/base/suggest.h"
#include "tests/support/support.h"

static const char *nearest(const char *typed) {
    static const char *const names[] = {"diffusivity", "initial", "run", "x", "steps", "step"};
    Suggestion suggestion = suggestion_for(typed);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        suggestion_offer(&suggestion, names[i]);
    return suggestion.best ? suggestion.best : "(none)";
}

Test(suggest, finds_the_name_behind_a_slip) {
    cr_assert_str_eq(nearest("difusivity"), "diffusivity");
    cr_assert_str_eq(nearest("INITIAL"), "initial");
    cr_assert_str_eq(nearest("rnu"), "run");
    cr_assert_str_eq(nearest("X"), "x");
    cr_assert_str_eq(nearest("stepss"), "steps");
}

Test(suggest, offers_nothing_for_a_different_word) {
    cr_assert_str_eq(nearest("viscosity"), "(none)");
    cr_assert_str_eq(nearest("y"), "(none)");
    cr_assert_str_eq(nearest(""), "(none)");
    cr_assert_str_eq(nearest(formatted("%1000s", "run")), "(none)");
}
