/* Racah's formula for doubled labels, in C and C++. */
#define abs __builtin_abs
#define sqrtl __builtin_sqrtl

#ifndef WORKING
#define WORKING long double
#endif

static WORKING factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

static int allowed(int a, int b, int c, int x, int y, int z) {
    if (x + y != z || abs(x) > a || abs(y) > b || abs(z) > c || c < abs(a - b) || c > a + b) return 0;
    return (a + x) % 2 == 0 && (b + y) % 2 == 0 && (c + z) % 2 == 0;
}

static WORKING racah(int a, int b, int c, int x, int y, int z) {
#define F factorial
    int k = (a + b - c) / 2, p = (a - x) / 2, q = (b + y) / 2, s;
    WORKING sum = 0;
    if (!allowed(a, b, c, x, y, z)) return 0;
    for (s = 0; s <= k && s <= p && s <= q; s++)
        if (a - k - p + s >= 0 && b - k - q + s >= 0)
            sum += (s % 2 ? -1 : 1) / (F(s) * F(k - s) * F(p - s) * F(q - s) * F(a - k - p + s) * F(b - k - q + s));
    sum *= sqrtl((c + 1) * F(k) * F(a - k) * F(b - k) / F(c + k + 1));
    return sum * sqrtl(F(p) * F(a - p) * F(q) * F(b - q) * F((c + z) / 2) * F((c - z) / 2));
#undef F
}
