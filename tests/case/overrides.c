/* Overrides, derived cases and fingerprints. */
#include "tests/case/reading.h"

#define FLOWING PLAIN "parameters: {speed: 1, idle: 2}\nvelocity: [speed, 0]\n"
static const char flowing[] = FLOWING;

static void expect_same(const Case *a, const Case *b) {
    cr_assert_str_eq(a->fingerprint, b->fingerprint, "%s\ndiffers from\n%s", a->as_run, b->as_run);
}

Test(overrides, reach_every_kind_of_key) {
    const Case *expected = CASE(PLAIN "velocity: [3, 0]");
    expect_same(CASE(flowing, "speed=2", "speed=1+2"), expected);
    expect_same(CASE(flowing, "parameters.speed=3"), expected);
    expect_same(CASE(flowing, "velocity=[3, 0]"), expected);
    expect_same(CASE(flowing, "velocity.0=max(3, 1)"), expected);
    expect_same(CASE(flowing, "parameters.fresh=3", "velocity[0]=fresh"), expected);
    expect_same(CASE(flowing, "velocity=null"), CASE(PLAIN));
    expect_same(CASE(PLAIN, "time.step=0.5", "time.steps=10"), CASE(PLAIN));
    expect_same(CASE(PLAIN "  b: {immobile: true, initial: 0}", "fields.b=null"), CASE(PLAIN));
}

Test(overrides, faces_and_axes_replace_each_other) {
    const char *faces = PLAIN "    boundary: {x-: no-flux, x+: outflow}";
    const char *axis = PLAIN "    boundary: {x: no-flux}";
    expect_same(CASE(axis, "fields.phi.boundary.x+=outflow"), CASE(faces));
    expect_same(CASE(faces, "fields.phi.boundary.x=no-flux"), CASE(axis));
}

Test(overrides, reach_the_dotted_keys_of_a_sweep) {
    const char *swept = FLOWING "sweep: {vary: {time.end: {from: 1, to: 2, count: 2}, speed: [1]}}";
    SweepKeys sweep = CASE(swept, "sweep.vary.time.end.count=3", "sweep.vary.speed=null",
                           "sweep.vary.scheme.collision=[srt, trt]")
                          ->sweep;
    cr_assert(sweep.variation_count == 2 && sweep.variations[0].count == 3);
    cr_assert_str_eq(sweep.variations[1].key, "scheme.collision");
}

Test(overrides, pin_a_varied_key) {
    Variation *varied =
        CASE(FLOWING "sweep: {vary: {speed: [1, 2]}}", "parameters.speed=7")->sweep.variations;
    cr_assert_eq(varied->count, 1);
    cr_assert_str_eq(varied->values[0], "7");
}

Test(overrides, leave_other_users_of_an_anchor_alone) {
    Case *c = CASE(SQUARE "fields: {a: &a {diffusivity: 1, initial: 0}, b: *a}",
                   "fields.a.diffusivity=2");
    cr_assert(expr_is_number(c->fields[0].diffusivity.expr, 2));
    cr_assert(expr_is_number(c->fields[1].diffusivity.expr, 1));
}

Test(overrides, none_is_ignored) {
    cr_assert_str_eq(REFUSAL(flowing, "sped=2"),
                     "--set sped=2: the case has no parameter \"sped\"; did you mean \"speed\"?");
    assert_contains(REFUSAL(flowing, "parameters.sped=2"), "did you mean \"speed\"?");
    assert_contains(REFUSAL(flowing, "magic=1"), "did you mean \"scheme.magic\"?");
    assert_contains(REFUSAL(flowing, "scheme.magik=1"), "--set scheme.magik=1: unknown key");
    assert_contains(REFUSAL(flowing, "fields.phy.initial=1"), "did you mean \"phi\"?");
    assert_contains(REFUSAL(flowing, "velocity.2=1"), "has no item \"2\"");
    assert_contains(REFUSAL(flowing, "velocity.0=null"), "has no value");
    assert_contains(REFUSAL(flowing, "time.end.a=1"), "single value");
    assert_contains(REFUSAL(flowing, "speed"), "KEY=VALUE");
    assert_contains(REFUSAL(flowing, "speed="), "value is missing");
    assert_contains(REFUSAL(flowing, "speed=0,5"), "decimal point");
    assert_contains(CASE(flowing, "idle=3")->warnings[0], "nothing in the case uses \"idle\"");
    assert_contains(CASE(FLOWING "sweep: {vary: {idle: [1, 2]}}")->warnings[0], "uses \"idle\"");
}

Test(overrides, as_run_reads_back) {
    Case *c = CASE(flowing, "title='a: \"b\" # $(c) \u201Cd\u201D'", "velocity.1=max(speed, 2)");
    Case *again = CASE(c->as_run);
    expect_same(c, again);
    cr_assert_str_eq(again->title, "a: \"b\" # $(c) \u201Cd\u201D");
    cr_assert_str_eq(again->as_run, c->as_run);
}

Test(overrides, the_fingerprint_follows_the_meaning) {
    const char *changes[] = {"speed=2",
                             "velocity=[0, speed]",
                             "domain.origin=[0, 1]",
                             "domain.size=[2, 2]",
                             "domain.nodes=[4, 4]",
                             "time.start=0.5",
                             "time.end=2",
                             "time.steps=11",
                             "scheme.magic=1/6",
                             "scheme.lattice=D2Q5",
                             "scheme.collision=srt",
                             "scheme.equilibrium=first-order",
                             "scheme.integration=naive",
                             "scheme.precision=single",
                             "output.snapshots=2",
                             "output.source=true",
                             "units.length=m",
                             "fields.phi.initial=sin(2*pi*y)",
                             "fields.phi.initial=noise(1)",
                             "fields.phi.initial=noise(2)",
                             "fields.phi.exact=0",
                             "fields.phi.source=x - phi",
                             "fields.phi.source=phi - x",
                             "fields.phi.source={model: decay, rate: 1}",
                             "fields.phi.source={model: allen-cahn, rate: 1}",
                             "fields.phi.boundary={value: 1}",
                             "fields.phi.boundary={flux: 1}",
                             "title=no change"};
    enum { COUNT = sizeof changes / sizeof *changes };
    const char *fingerprints[COUNT];
    for (int i = 0; i < COUNT; i++) {
        fingerprints[i] = CASE(flowing, changes[i])->fingerprint;
        for (int k = 0; k < i; k++)
            cr_assert_str_neq(fingerprints[i], fingerprints[k], "%s, %s", changes[i], changes[k]);
    }
    expect_same(CASE(flowing, "output.checkpoint_minutes=1", "sweep.cost=1"), CASE(flowing));
}

Test(overrides, derived_cases_outlive_their_base) {
    Case *base = CASE(FLOWING "sweep: {vary: {speed: [1, 2]}}", "time.step=0.5",
                      "fields.phi.diffusivity=dx^2/dt");
    Case *faster = NULL;
    Case *finer = NULL;
    Error error = {0};
    cr_assert(case_derive(base, (Overrides){.items = (const char *[]){"speed=5"}, .count = 1},
                          &faster, &error));
    case_free(base);
    cr_assert(case_at_resolution(faster, (int64_t[]){16, 16, 1}, 64, &finer, &error));
    case_free(faster);
    expect_same(finer, CASE(flowing, "speed=5", "domain.nodes=[16, 16]", "time.steps=64",
                            "fields.phi.diffusivity=1/4"));
    expect_same(finer, CASE(finer->as_run));
    cr_assert_str_eq(finer->sweep.variations[0].values[1], "2");
    cr_assert_eq(finer->nodes_place.line, 1);
}

Test(overrides, derive_from_several_threads) {
    const Case *base = CASE(flowing);
    int right = 0;
#pragma omp parallel for num_threads(4) reduction(+ : right)
    for (int steps = 1; steps <= 400; steps++) {
        Case *derived = NULL;
        Error error;
        right += case_at_resolution(base, base->nodes, steps, &derived, &error) &&
                 derived->steps == steps;
        case_free(derived);
    }
    cr_assert_eq(right, 400);
}
