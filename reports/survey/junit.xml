<?xml version="1.0" encoding="utf-8"?>
<!-- cg-verify -->
<testsuites tests="17" failures="10" errors="0" name="cg-verify">
  <testsuite tests="17" failures="10" errors="0" name="cg-verify survey libraries" skipped="0" time="0">
    <testcase classname="cg-verify survey libraries" name="arc-3.10.2" time="0">
      <failure message="CG: No wrong answer up to j = 23.5 (30,415 cases); first wrong value at &lt;47/2 1/2, 47/2 1/2 | 24 1&gt;; refusal of valid input with labels of another type at &lt;0 0, 1 0 | 1 0&gt;; non-zero value for forbidden labels at &lt;0 0, 0 -1/2 | 0 -1/2&gt;.">CG: No wrong answer up to j = 23.5 (30,415 cases); first wrong value at &lt;47/2 1/2, 47/2 1/2 | 24 1&gt;; refusal of valid input with labels of another type at &lt;0 0, 1 0 | 1 0&gt;; non-zero value for forbidden labels at &lt;0 0, 0 -1/2 | 0 -1/2&gt;.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="camb-2.0.5" time="0" />
    <testcase classname="cg-verify survey libraries" name="cuequivariance-0.14.0" time="0">
      <failure message="SU2: No wrong answer up to j = 150 (45,559 cases); refusal of valid input with labels of another type at &lt;0 0, 0 0 | 0 0&gt;.">SU2: No wrong answer up to j = 150 (45,559 cases); refusal of valid input with labels of another type at &lt;0 0, 0 0 | 0 0&gt;.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="ducc0-0.42.0" time="0" />
    <testcase classname="cg-verify survey libraries" name="e3nn-0.6.0" time="0">
      <failure message="No failure up to integer j = 50 (49,594 cases); first wrong value at real(51 51 0; 0 0 0).">No failure up to integer j = 50 (49,594 cases); first wrong value at real(51 51 0; 0 0 0).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="e3nn-jax-0.21.0" time="0">
      <failure message="clebsch_gordan: No failure up to integer j = 10 (29,479 cases); first wrong value at real(6 6 12; 5 5 0).">clebsch_gordan: No failure up to integer j = 10 (29,479 cases); first wrong value at real(6 6 12; 5 5 0).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="gsl" time="0">
      <failure message="gsl_sf_coupling_3j: No wrong answer up to j = 19.5 (30,452 cases); first wrong value at 3j(20 20 19; 1 1 -2); crash on forbidden labels at 3j(0 0 -1/2; 0 0 0); 1,627 cases not run.">gsl_sf_coupling_3j: No wrong answer up to j = 19.5 (30,452 cases); first wrong value at 3j(20 20 19; 1 1 -2); crash on forbidden labels at 3j(0 0 -1/2; 0 0 0); 1,627 cases not run.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="py3nj-0.2.1" time="0" />
    <testcase classname="cg-verify survey libraries" name="pyshtools-4.14.1" time="0">
      <failure message="No failure up to integer j = 422 (26,043 cases); first wrong value at 3j(423 55 392; 339 -55 -284), beyond its documented range (j &lt;= 165).">No failure up to integer j = 422 (26,043 cases); first wrong value at 3j(423 55 392; 339 -55 -284), beyond its documented range (j &lt;= 165).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="pywigxjpf-1.13.3" time="0" />
    <testcase classname="cg-verify survey libraries" name="qutip-5.3.1" time="0">
      <failure message="No wrong answer up to j = 1000 (41,827 cases); non-zero value for forbidden labels at &lt;0 1/2, 0 0 | 0 1/2&gt;.">No wrong answer up to j = 1000 (41,827 cases); non-zero value for forbidden labels at &lt;0 1/2, 0 0 | 0 1/2&gt;.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="spherical-1.1.4" time="0">
      <failure message="Wigner3j: No failure up to integer j = 96 (20,622 cases); first wrong sign at 3j(90 97 97; -73 -24 97).">Wigner3j: No failure up to integer j = 96 (20,622 cases); first wrong sign at 3j(90 97 97; -73 -24 97).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="sympy-1.14.0" time="0" />
    <testcase classname="cg-verify survey libraries" name="wigner-2025.1" time="0" />
    <testcase classname="cg-verify survey libraries" name="wignernj-0.8.0" time="0" />
    <testcase classname="cg-verify survey libraries" name="wigners-0.4.1" time="0">
      <failure message="clebsch_gordan: No wrong answer up to integer j = 28 (14,520 cases); first wrong value at &lt;26 0, 26 0 | 29 0&gt;; crash on forbidden labels at &lt;0 1, 0 0 | 0 0&gt;; 463 cases not run.">clebsch_gordan: No wrong answer up to integer j = 28 (14,520 cases); first wrong value at &lt;26 0, 26 0 | 29 0&gt;; crash on forbidden labels at &lt;0 1, 0 0 | 0 0&gt;; 463 cases not run.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="wignersymbol-0.1.2" time="0">
      <failure message="CG: No failure up to j = 28.5 (32,828 cases); first wrong value at &lt;29 0, 27 0 | 23 0&gt;.">CG: No failure up to j = 28.5 (32,828 cases); first wrong value at &lt;29 0, 27 0 | 23 0&gt;.</failure>
    </testcase>
  </testsuite>
</testsuites>
