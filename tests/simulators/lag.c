/* An FMI 3 unit for the tests: x' = (k - x) / tau, from x = 0. `mode` makes it misbehave. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { TIME, K, TAU, X, RATE };
enum { FAILS = 1, CRASHES, HANGS, ENDS_EARLY };
typedef void Log(void *, int, const char *, const char *);
typedef struct { double v[5]; int32_t mode; Log *log; } Lag;

static Lag *made(Log *log) {
    Lag *m = calloc(1, sizeof *m);
    m->v[K] = 2, m->v[TAU] = 1, m->log = log;
    return m;
}
static double rate(Lag *m) { return (m->v[K] - m->v[X]) / m->v[TAU]; }

const char *fmi3GetVersion(void) { return "3.0"; }
Lag *fmi3InstantiateModelExchange(char *name, char *token, char *path, bool visible, bool logging,
                                  void *environment, Log *log) { return made(log); }
Lag *fmi3InstantiateCoSimulation(char *name, char *token, char *path, bool visible, bool logging,
                                 bool events, bool early, void *variables, size_t count,
                                 void *environment, Log *log, void *update) { return made(log); }
void fmi3FreeInstance(Lag *m) { free(m); }
int fmi3EnterInitializationMode() { return 0; }
int fmi3ExitInitializationMode() { return 0; }
int fmi3EnterContinuousTimeMode() { return 0; }
int fmi3EnterEventMode() { return 0; }
int fmi3GetEventIndicators() { return 0; }
int fmi3Terminate() { return 0; }
int fmi3SetTime(Lag *m, double time) { return m->v[TIME] = time, 0; }
int fmi3SetInt32(Lag *m, uint32_t *at, size_t n, int32_t *v, size_t _) { return m->mode = *v, 0; }
int fmi3SetFloat64(Lag *m, uint32_t *at, size_t n, double *v, size_t _) {
    while (n--) m->v[at[n]] = v[n];
    return 0;
}
int fmi3GetFloat64(Lag *m, uint32_t *at, size_t n, double *v, size_t _) {
    while (n--) v[n] = at[n] == RATE ? rate(m) : m->v[at[n]];
    return 0;
}
int fmi3GetContinuousStates(Lag *m, double *x, size_t n) { return *x = m->v[X], 0; }
int fmi3SetContinuousStates(Lag *m, double *x, size_t n) { return m->v[X] = *x, 0; }
int fmi3GetNominalsOfContinuousStates(Lag *m, double *x, size_t n) { return *x = 1, 0; }
int fmi3GetContinuousStateDerivatives(Lag *m, double *d, size_t n) { return *d = rate(m), 0; }
int fmi3CompletedIntegratorStep(Lag *m, bool _, bool *event, bool *end) {
    return *event = *end = false, 0;
}
int fmi3UpdateDiscreteStates(Lag *m, bool *a, bool *b, bool *c, bool *d, bool *e, double *next) {
    return *a = *b = *c = *d = *e = false, 0;
}
int fmi3DoStep(Lag *m, double time, double step, bool _, bool *event, bool *end, bool *early,
               double *reached) {
    if (m->mode == FAILS) return m->log(NULL, 3, "error", "The valve is stuck."), 3;
    if (m->mode == CRASHES) abort();
    while (*(volatile int32_t *)&m->mode == HANGS) {}
    m->v[X] += (m->v[K] - m->v[X]) * (1 - exp(-step / m->v[TAU]));
    *event = *early = false, *reached = time + step, *end = m->mode == ENDS_EARLY && *reached >= 1;
    return 0;
}
