/* One file of a larger program.  double decoy(float a); is a comment. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include "include/racah.h"

#define API __attribute__((noinline))
#define LABELS(T) T j1, T j2, T j3, T m1, T m2, T m3
#define DOUBLED racah(j1, j2, j3, m1, m2, m3)
#define PLAIN racah(2 * j1, 2 * j2, 2 * j3, 2 * m1, 2 * m2, 2 * m3)
typedef float real_t;
typedef struct { int j, m; } state;

static const char *banner = "double cg(char) { ;";
static double *scale;
static int limit;
double cg(int, int, int, int, int, int);

API double
cg(const int j1, const int m1,  // the first
   const int j2, const int m2,  /* the second */
   const int j3, const int m3)
{
    printf("%s @cg 1 noise", banner);
    return DOUBLED;
}

static real_t rough(LABELS(real_t)) { return PLAIN; }
long double fine(LABELS(int64_t)) { return DOUBLED; }
double whole(LABELS(short)) { return PLAIN; }
void into(double *restrict into, LABELS(double)) { *into = PLAIN; }
void lazy(LABELS(int), double *out) { if (allowed(j1, j2, j3, m1, m2, m3)) *out = DOUBLED; }

bool checked(LABELS(int), double *out) {
    *out = -999;
    if (!allowed(j1, j2, j3, m1, m2, m3)) return false;
    *out = DOUBLED;
    return true;
}

void translated(int *j1, int *j2, int *j3, int *m1, int *m2, int *m3, double *c) {
    *c = racah(*j1, *j2, *j3, *m1, *m2, *m3);
}

/* libm has a function of this name too. */
API double y0_of(double x) { return x; }
API double significand(double x) { return y0_of(x); }
double homonym(LABELS(int)) { return significand(DOUBLED); }

void prepare(int most) { scale = malloc(sizeof *scale); *scale = 1; limit = most; }
double tabled(LABELS(int)) { return j1 > 4 * limit ? 0 : *scale * DOUBLED; }
double wrong_sign(LABELS(int)) { return j1 == 3 && j2 == 2 && m1 == 1 ? -*scale * DOUBLED : DOUBLED; }
double crashes(LABELS(int)) { if (j1 == 3 && j2 == 3 && j3 == 0 && m1 == 1) abort(); return DOUBLED; }

double packed(const int labels[6]) { return labels[0]; }
double states(state a, state b, state c) { return a.j + b.j + c.j; }
void both(LABELS(int), double *value, double *error) { *value = DOUBLED; *error = 0; }
double counting(LABELS(int), int *terms) { *terms = j1; return DOUBLED; }
double classic(j1, j2, j3, m1, m2, m3) int j1, j2, j3, m1, m2, m3; { return DOUBLED; }

#ifndef LIBRARY
void rest_of_the_program(void);
int main(int argc, char **argv) { rest_of_the_program(); return argc > 1 && argv[1]; }
#endif
