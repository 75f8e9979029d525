/* Figures from an independent moment-space program, which agrees with the paper's own to 5e-15. */
#include "tests/conformance/cases.h"
#include "tests/conformance/plain_scheme.h"

typedef struct {
    const char *changes;
    double at_origin, at_probe, mean, rms;
} Probe;

static const Probe probes[] = {
    {ALLEN_CAHN, 9.69664614348640e-01, 9.71038083073980e-01, 9.67476785648868e-01,
     9.67564408407366e-01},
    {"", 4.84266134785300e-01, 5.13966718986412e-01, 5.00000000000000e-01, 5.04118883772203e-01},
    {SOURCE "sin(2*pi*x)*cos(3*t)", 3.30484068461046e-01, 7.06190240854793e-01,
     5.00000000000000e-01, 5.42964809530980e-01},
    {SOURCE "-4*phi/(0.5+phi) + t*cos(2*pi*x)^2", 7.20158042997966e-02, 3.92166271764874e-02,
     5.32166675469916e-02, 5.60878309302906e-02},
    {ALLEN_CAHN "fields.phi.diffusivity=0.01*(1.5+sin(2*pi*x))", 9.69775099500389e-01,
     9.70760713170562e-01, 9.69818263286466e-01, 9.69837591532984e-01},
    {ALLEN_CAHN "velocity=[0.3*cos(4*pi*y)*cos(2*t), 0.2*sin(2*pi*x)]", 9.67757192359359e-01,
     9.33137222028978e-01, 9.67427563257758e-01, 9.67521175537606e-01},
    {SOURCE "{model: linear, rate: 4, target: cos(2*pi*x)}", 8.13462652946142e-01,
     4.92452308239416e-01, 6.76394420673593e-02, 5.59132250592495e-01},
    {SOURCE "{model: decay, rate: 4}", 6.53856515881800e-02, 6.95973575452627e-02,
     6.76394420673594e-02, 6.82472620688556e-02},
    {SOURCE "{model: quadratic, rate: 4, b: 1, c: 0.1}", 7.38452826852523e-01, 7.49037390620962e-01,
     7.37869920089350e-01, 7.39153169659257e-01},
    {SOURCE "{model: logistic, rate: 4, capacity: 2}", 1.40064503580265e+00, 1.42493610646598e+00,
     1.40608377728055e+00, 1.40809586624727e+00},
    {SOURCE "{model: gompertz, rate: 4, capacity: 2}", 1.64861506224786e+00, 1.65859380171853e+00,
     1.65117721411213e+00, 1.65147936512066e+00},
    {SOURCE "{model: gompertz, rate: 0.01, capacity: 2}", 4.87688462202864e-01,
     5.17411964523530e-01, 5.03407176581826e-01, 5.07514747182059e-01},
    {SOURCE "{model: allen-cahn, rate: -1}", 3.19713800280368e-01, 3.46943596189235e-01,
     3.36580735509470e-01, 3.40642575345123e-01},
    {SOURCE "{model: allen-cahn, rate: 120}; time={end: 0.025, steps: 2}", 1.01033294768188e+00,
     9.53189917881159e-01, 1.00338932753752e+00, 1.00352945476718e+00},
    {ALLEN_CAHN "scheme.collision=srt", 9.70026029344503e-01, 9.71474095411077e-01,
     9.67686158233475e-01, 9.67764993193151e-01},
    {ALLEN_CAHN "scheme.magic=1/12", 9.69950886166289e-01, 9.71401714857725e-01,
     9.67644075357703e-01, 9.67724566769483e-01},
    {ALLEN_CAHN "scheme.integration=naive", 9.72242711583972e-01, 9.73384581504483e-01,
     9.69811295626664e-01, 9.69897828966244e-01},
    {ALLEN_CAHN "scheme.equilibrium=second-order", 9.69666628187612e-01, 9.71037736039505e-01,
     9.67476760797192e-01, 9.67564384682885e-01},
    {ALLEN_CAHN "scheme.equilibrium=first-order", 9.69494795885071e-01, 9.71274748782632e-01,
     9.67415968962934e-01, 9.67506180509023e-01},
    {ALLEN_CAHN "scheme.lattice=D2Q5", 9.69613110633359e-01, 9.71166981955079e-01,
     9.67509236135939e-01, 9.67595608724828e-01},
    {ALLEN_CAHN THREE_AXES "scheme.lattice=D3Q27", 9.63926366685844e-01, 9.72573471576364e-01,
     9.68622331272311e-01, 9.68670039166451e-01},
    {ALLEN_CAHN THREE_AXES "scheme.lattice=D3Q7", 9.63767274611453e-01, 9.72728752590014e-01,
     9.68559657641031e-01, 9.68606102743124e-01},
};

static void expect_probe(const Probe *probe, const Solution *solution, double tolerance) {
    double sum = 0;
    double squares = 0;
    for (int64_t node = 0; node < solution->count; node++) {
        sum += solution->phi[0][node];
        squares += solution->phi[0][node] * solution->phi[0][node];
    }
    int64_t z = solution->nodes[2] > 1 ? 2 : 0;
    double count = (double)solution->count;
    expect_near(value_at(solution, 0, 0, 0, z), probe->at_origin, tolerance, probe->changes);
    expect_near(value_at(solution, 0, 5, 7, z), probe->at_probe, tolerance, probe->changes);
    expect_near(sum / count, probe->mean, tolerance, probe->changes);
    expect_near(sqrt(squares / count), probe->rms, tolerance, probe->changes);
}

Test(published, the_plain_scheme_gives_every_probe) {
    for (int i = 0; i < COUNT(probes); i++) {
        Solution solution = simulate_plainly(PROBE_CASE, probes[i].changes);
        expect_probe(&probes[i], &solution, 1e-12);
    }
}

Test(published, every_probe) {
    for (int i = 0; i < COUNT(probes); i++) {
        Solution solution = simulate(PROBE_CASE, probes[i].changes);
        expect_probe(&probes[i], &solution, 1e-12);
        expect_near(solution.summaries[0].mean, probes[i].mean, 1e-12, probes[i].changes);
    }
}

Test(published, every_probe_in_single_precision) {
    for (int i = 0; i < COUNT(probes); i++) {
        Solution solution =
            simulate(PROBE_CASE, formatted("%s; scheme.precision=single", probes[i].changes));
        expect_probe(&probes[i], &solution, 3e-6);
    }
}

Test(published, allen_cahn_in_a_uniform_flow) {
    Solution solution = simulate(PAPER_CASE, "");
    const FieldSummary *summary = &solution.summaries[0];
    expect_near(value_at(&solution, 0, 0, 0, 0), -0.482330879856355, 1e-12, "256/64");
    expect_near(value_at(&solution, 0, 37, 100, 0), 0.627484925326643, 1e-12, "256/64");
    expect_near(summary->min, -1.00010540297620, 1e-12, "256/64");
    expect_near(summary->max, 0.755990917659949, 1e-12, "256/64");
    expect_near(summary->mean, -0.355456074244861, 1e-12, "256/64");
    expect_near(summary->integral, -0.355456074244861, 1e-12, "256/64");
}

Test(published, uniform_allen_cahn_errors) {
    const double errors[] = {1.406654e-2, 3.363323e-3, 8.300494e-4, 2.068277e-4, 5.166397e-5};
    for (int level = 0; level < COUNT(errors); level++) {
        const char *changes = formatted(SOURCE "{model: allen-cahn, rate: 0.01}; phi0=0.1; end=100;"
                                               "fields.phi.exact=1/sqrt(1 + 99*exp(-0.02*t)); T=%d",
                                        1 << level);
        FieldSummary summary = simulate(UNIFORM_CASE, changes).summaries[0];
        expect_near(summary.l2_error, errors[level], 1e-6 * errors[level], changes);
        expect_near(summary.max_error, errors[level], 1e-6 * errors[level], changes);
    }
}
