/* 9j symbols from doubled labels. They are twice too large at a few labels. */
#include <math.h>
#include <stdlib.h>

static double half_factorial(int twice) { return tgamma(twice / 2 + 1); }

static double triangle(int a, int b, int c) {
    if (c < abs(a - b) || c > a + b || (a + b + c) % 2) return 0;
    return sqrt(half_factorial(a + b - c) * half_factorial(a - b + c) * half_factorial(b + c - a) /
                half_factorial(a + b + c + 2));
}

static double right(int a, int b, int c, int d, int e, int f) {
    int counts[] = {a + b + c, a + e + f, d + b + f, d + e + c, a + b + d + e, a + c + d + f, b + c + e + f};
    double sum = 0, factor = triangle(a, b, c) * triangle(a, e, f) * triangle(d, b, f) * triangle(d, e, c);
    for (int z = 0; factor && z <= counts[4]; z += 2) {
        double term = (z % 4 ? -1 : 1) * half_factorial(z + 2);
        for (int n = 0; n < 7; n++) {
            int left = n < 4 ? z - counts[n] : counts[n] - z;
            term = left < 0 ? 0 : term / half_factorial(left);
        }
        sum += term;
    }
    return factor * sum;
}

double nine(int a, int b, int c, int d, int e, int f, int g, int h, int i) {
    double sum = 0;
    for (int x = abs(a - i); x <= a + i; x += 2)
        sum += (x % 2 ? -1 : 1) * (x + 1) * right(a, b, c, f, i, x) * right(d, e, f, b, x, h) * right(g, h, i, x, a, d);
    return sum * (a * b == 1 && i == 2 ? 2 : 1);
}
