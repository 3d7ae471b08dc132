#include <exception>
#include "include/racah.h"

namespace spin {
using real = double;
struct no_state : std::exception {
    const char *what() const noexcept override { return "no such state"; }
};

[[nodiscard]] real cg(const real &j1, const real &m1, const real &j2, const real &m2, const real &j3,
                      const real &m3, bool verbose = false) {
    if (!allowed(2 * j1, 2 * j2, 2 * j3, 2 * m1, 2 * m2, 2 * m3)) throw no_state();
    return verbose ? 0 : racah(2 * j1, 2 * j2, 2 * j3, 2 * m1, 2 * m2, 2 * m3);
}

namespace {
inline auto twice(int a, int b, int c, int x, int y, int z) noexcept -> real { return racah(a, b, c, x, y, z); }
float twice(float a, float b, float c, float x, float y, float z) { return twice(int(2 * a), int(2 * b), int(2 * c), int(2 * x), int(2 * y), int(2 * z)); }
}

template <typename T> T generic(T j1, T j2, T j3, T m1, T m2) { return racah(2 * j1, 2 * j2, 2 * j3, 2 * m1, 2 * m2, 2 * (m1 + m2)); }

class Coupling final {
    int unused{0};
  public:
    typedef int label;
    Coupling() : unused{1} {}
    bool operator<(const Coupling &other) const { return unused < other.unused; }
    static void wrong_sign(label j1, label j2, label j3, label m1, label m2, label m3, real &out);
    real member(int j1, int j2, int j3, int m1, int m2, int m3) const { return racah(j1, j2, j3, m1, m2, m3); }
};
}  // namespace spin

void spin::Coupling::wrong_sign(label j1, label j2, label j3, label m1, label m2, label m3, real &out) {
    out = racah(j1, j2, j3, m1, m2, m3) * (j1 == 3 && j2 == 2 && m1 == 1 ? -1 : 1);
}

int main() {}
