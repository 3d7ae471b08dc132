/* Clebsch-Gordan coefficients by Racah's formula, served over cg-verify's line protocol.
 *
 *     cc -O2 -o racah racah.c -lm
 *     cg-verify audit --command ./racah --max-j 15
 *
 * The alternating sum cancels, so a larger --max-j shows where double precision gives out. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double binomial(int n, int k) {
    double product = k >= 0 && k <= n;
    for (int step = 1; product && step <= k; step++) product = product * (n - k + step) / step;
    return product;
}

/* Every label is doubled. */
static double clebsch_gordan(int j1, int j2, int j3, int m1, int m2, int m3) {
    if (m1 + m2 != m3 || abs(m1) > j1 || abs(m2) > j2 || abs(m3) > j3) return 0;
    if (j3 < abs(j1 - j2) || j3 > j1 + j2 || (j1 + m1) % 2 || (j2 + m2) % 2 || (j3 + m3) % 2) return 0;
    int k = (j1 + j2 - j3) / 2, i = (j1 - m1) / 2, j = (j2 - m2) / 2;
    double sum = 0;
    for (int s = 0; s <= k; s++)
        sum += (s % 2 ? -1 : 1) * binomial(k, s) * binomial(j1 - k, i - s) * binomial(j2 - k, j - k + s);
    return sum * sqrt(binomial(j1, k) / binomial(j1, i) * binomial(j2, k) / binomial(j2, j))
               / sqrt(binomial(j1 + j2 - k + 1, k) * binomial(j3, i + j - k));
}

int main(void) {
    printf("@cg hello 1 racah 1.0\n");
    printf("@cg route clebsch_gordan cg j1,j2,j3,m1,m2,m3\n");
    printf("@cg ready\n");
    fflush(stdout);
    long id;
    int j1, j2, j3, m1, m2, m3;
    while (scanf("%ld %*s %d %d %d %d %d %d", &id, &j1, &j2, &j3, &m1, &m2, &m3) == 7) {
        printf("@cg %ld %.17g\n", id, clebsch_gordan(j1, j2, j3, m1, m2, m3));
        fflush(stdout); /* so that a crash is laid at the right input */
    }
    return 0;
}
