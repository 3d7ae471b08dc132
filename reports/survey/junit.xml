<?xml version="1.0" encoding="utf-8"?>
<!-- cg-verify -->
<testsuites tests="19" failures="12" errors="0" name="cg-verify">
  <testsuite tests="19" failures="12" errors="0" name="cg-verify survey libraries" skipped="0" time="0">
    <properties>
      <property name="version of arc" value="3.10.2" />
      <property name="version of camb" value="2.0.5" />
      <property name="version of cuequivariance" value="0.14.0" />
      <property name="version of ducc0" value="0.42.0" />
      <property name="version of e3nn" value="0.6.0" />
      <property name="version of e3nn-jax" value="0.21.0" />
      <property name="version of gsl" value="2.7.1" />
      <property name="version of py3nj" value="0.2.1" />
      <property name="version of pyshtools" value="4.14.1" />
      <property name="version of pywigxjpf" value="1.13.3" />
      <property name="version of qutip" value="5.3.1" />
      <property name="version of sage" value="10.8.13" />
      <property name="version of spherical" value="1.1.4" />
      <property name="version of sympy" value="1.14.0" />
      <property name="version of threej" value="2022.4.1" />
      <property name="version of wigner" value="2025.1" />
      <property name="version of wignernj" value="0.8.0" />
      <property name="version of wigners" value="0.4.1" />
      <property name="version of wignersymbol" value="0.1.2" />
      <property name="remark" value="camb: threej: Values as large as 1e-30 come back as zero." />
      <property name="remark" value="camb: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="camb: threej_pt: Values as large as 9.5e-31 come back as zero." />
      <property name="remark" value="cuequivariance: Labels as NumPy int64, and float64 for halves are refused with AssertionError." />
      <property name="remark" value="cuequivariance: SO3, O3: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="ducc0: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="e3nn: Labels as NumPy float64, or as NumPy int64, and float64 for halves, or as Python floats, or as int, NumPy float64 and float in one call, are refused with AssertionError." />
      <property name="remark" value="e3nn-jax: su2_clebsch_gordan: Labels as NumPy int64, and float64 for halves are refused with AssertionError." />
      <property name="remark" value="gsl: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ArgumentError." />
      <property name="remark" value="gsl: gsl_sf_coupling_3j_e: Values as large as 4.6e-13 are off by more than 1%." />
      <property name="remark" value="gsl: gsl_sf_coupling_9j: Values as large as 3.1e-16 are off by more than 1%." />
      <property name="remark" value="gsl: gsl_sf_coupling_9j_e: Values as large as 1.1e-15 are off by more than 1%." />
      <property name="remark" value="py3nj: clebsch_gordan, clebsch_gordan_array, clebsch_gordan_ignore_invalid: Values as large as 1.1e-152 come back as zero." />
      <property name="remark" value="py3nj: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ValueError." />
      <property name="remark" value="py3nj: wigner3j, wigner3j_array, wigner3j_ignore_invalid: Values as large as 2.4e-154 come back as zero." />
      <property name="remark" value="py3nj: drc3jj: Values as large as 3.4e-154 come back as zero." />
      <property name="remark" value="pyshtools: Beyond --max-j, a family has a wrong sign at j = 1001, with an error of 1.9e-183." />
      <property name="remark" value="pyshtools: Values as large as 8.6e-12 are off by more than 1%." />
      <property name="remark" value="pywigxjpf: wig3jj, wig6jj, wig9jj: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="pywigxjpf: Calls from 8 threads at once give NaN or infinity." />
      <property name="remark" value="qutip: Values as large as 6.4e-178 come back as zero." />
      <property name="remark" value="sage: clebsch_gordan: Calls from 8 threads at once crash the process." />
      <property name="remark" value="sage: wigner_3j: Calls from 8 threads at once hang." />
      <property name="remark" value="sage: wigner_3j_prec53: Calls from 8 threads at once give wrong values, and later calls stay wrong." />
      <property name="remark" value="sage: wigner_6j: Calls from 8 threads at once raise CoercionException." />
      <property name="remark" value="sage: wigner_9j: Calls from 8 threads at once raise TypeError, and later calls stay wrong." />
      <property name="remark" value="sage: gaunt: Calls from 8 threads at once raise TypeError." />
      <property name="remark" value="spherical: Wigner3j: Values as large as 2.3e-13 are off by more than 1%." />
      <property name="remark" value="spherical: clebsch_gordan: Values as large as 3e-13 are off by more than 1%." />
      <property name="remark" value="spherical: Wigner3jCalculator: Beyond --max-j, a family has a wrong value at j = 1001, with an error of 0.00073." />
      <property name="remark" value="spherical: Wigner3jCalculator: Values as large as 7.8e-12 are off by more than 1%." />
      <property name="remark" value="spherical: Wigner3jCalculator: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypingError." />
      <property name="remark" value="sympy: wigner_3j, CG, Wigner3j, wigner_6j, racah, gaunt: Calls from 8 threads at once give wrong values, and later calls stay wrong." />
      <property name="remark" value="sympy: racah, gaunt, real_gaunt: Labels as NumPy float64, or as int, NumPy float64 and float in one call, are refused with ValueError." />
      <property name="remark" value="sympy: racah: Labels as NumPy int64, and float64 for halves are refused with ValueError." />
      <property name="remark" value="sympy: gaunt, real_gaunt: Labels as Python floats are refused with ValueError." />
      <property name="remark" value="threej: Values as large as 3.4e-154 come back as zero." />
      <property name="remark" value="wigner: wigner_3jj: Values as large as 3.4e-154 come back as zero." />
      <property name="remark" value="wigner: wigner_3jm: Values as large as 6.9e-12 are off by more than 1%." />
      <property name="remark" value="wigner: wigner_3jm: Values as large as 1e-13 come back as zero." />
      <property name="remark" value="wigner: wigner_6j: Beyond --max-j, a family has a wrong value at j = 415.5, with an error of 3.3e-16." />
      <property name="remark" value="wigners: clebsch_gordan, wigner_3j: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ArgumentError." />
      <property name="remark" value="wigners: clebsch_gordan_array: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="wignersymbol: CG, WignerSymbols_CG: Values as large as 8.2e-14 come back as zero." />
      <property name="remark" value="wignersymbol: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError." />
      <property name="remark" value="wignersymbol: f3j, WignerSymbols_f3j: Values as large as 9.8e-14 come back as zero." />
      <property name="remark" value="wignersymbol: f6j: Values as large as 3e-16 come back as zero." />
      <property name="remark" value="wignersymbol: Racah: Values as large as 2.5e-16 come back as zero." />
      <property name="remark" value="wignersymbol: f9j: Values as large as 6.2e-17 are off by more than 1%." />
      <property name="remark" value="wignersymbol: norm9j: Values as large as 8.2e-14 are off by more than 1%." />
    </properties>
    <testcase classname="cg-verify survey libraries" name="arc" time="0">
      <failure message="Wigner6j: The first failure: false zero at 6j(0 0 0; 2 2 2) (error 0.45). Refusal of valid input with labels of another type at 6j(2 1 1; 2 2 3). Every value up to j = 1.5 is right (181 values).">Wigner6j: The first failure: false zero at 6j(0 0 0; 2 2 2) (error 0.45). Refusal of valid input with labels of another type at 6j(2 1 1; 2 2 3). Every value up to j = 1.5 is right (181 values).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="camb" time="0" />
    <testcase classname="cg-verify survey libraries" name="cuequivariance" time="0" />
    <testcase classname="cg-verify survey libraries" name="ducc0" time="0" />
    <testcase classname="cg-verify survey libraries" name="e3nn" time="0">
      <failure message="wigner_3j_float64: Smallest failure found: wrong value at real(50 50 0; 0 0 0) (error 5.5e-10). Every value up to integer j = 9 is right; no failure found up to j = 49 in 646,406 values. No gross failure found up to j = 50; then wrong value at real(51 51 0; 0 0 0) (error 0.00098). Above j = 15 only ">wigner_3j_float64: Smallest failure found: wrong value at real(50 50 0; 0 0 0) (error 5.5e-10). Every value up to integer j = 9 is right; no failure found up to j = 49 in 646,406 values. No gross failure found up to j = 50; then wrong value at real(51 51 0; 0 0 0) (error 0.00098). Above j = 15 only thin blocks were seen.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="e3nn-jax" time="0">
      <failure message="su2_clebsch_gordan: Smallest failure found: wrong value at &lt;15/2 -3/2, 5 -1 | 23/2 -5/2&gt; (error 1.3e-13). Every value up to j = 7.5 is right; no failure found up to j = 11 in 95,148 values. No gross failure found up to j = 22; then wrong value at &lt;11 -2, 23/2 5/2 | 45/2 1/2&gt; (error 7.3e-6).">su2_clebsch_gordan: Smallest failure found: wrong value at &lt;15/2 -3/2, 5 -1 | 23/2 -5/2&gt; (error 1.3e-13). Every value up to j = 7.5 is right; no failure found up to j = 11 in 95,148 values. No gross failure found up to j = 22; then wrong value at &lt;11 -2, 23/2 5/2 | 45/2 1/2&gt; (error 7.3e-6).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="gsl" time="0">
      <failure message="gsl_sf_coupling_3j: The first failure: wrong value at 3j(19 19 19; 2 2 -4) (error 1.3e-13). Crash on forbidden labels at 3j(0 0 -1/2; 0 0 0). Every value up to j = 18.5 is right (4.7 million values). No gross failure found up to j = 55; then wrong value at 3j(55 109/2 111/2; -1 1/2 1/2) (error 1e-6)">gsl_sf_coupling_3j: The first failure: wrong value at 3j(19 19 19; 2 2 -4) (error 1.3e-13). Crash on forbidden labels at 3j(0 0 -1/2; 0 0 0). Every value up to j = 18.5 is right (4.7 million values). No gross failure found up to j = 55; then wrong value at 3j(55 109/2 111/2; -1 1/2 1/2) (error 1e-6). 1,627 cases not run.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="py3nj" time="0">
      <failure message="wigner6j: Smallest failure found: wrong value at 6j(11/2 43 89/2; 1 91/2 42) (error 6.8e-15). Refusal of some arrays of labels, although the route declares that way of calling. Every value up to j = 4.5 is right; no failure found up to j = 45 in 36,697 values. No gross failure found up to j = 300.">wigner6j: Smallest failure found: wrong value at 6j(11/2 43 89/2; 1 91/2 42) (error 6.8e-15). Refusal of some arrays of labels, although the route declares that way of calling. Every value up to j = 4.5 is right; no failure found up to j = 45 in 36,697 values. No gross failure found up to j = 300.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="pyshtools" time="0">
      <failure message="Smallest failure found: wrong value at 3j(131 26 131; 106 -26 -80) (error 1e-13), inside its documented range (j &lt;= 165). Every value up to integer j = 28 is right; no failure found up to j = 130 in 19.7 million values. No gross failure found up to j = 377; then wrong value at 3j(378 58 378; 319 -58">Smallest failure found: wrong value at 3j(131 26 131; 106 -26 -80) (error 1e-13), inside its documented range (j &lt;= 165). Every value up to integer j = 28 is right; no failure found up to j = 130 in 19.7 million values. No gross failure found up to j = 377; then wrong value at 3j(378 58 378; 319 -58 -261) (error 1e-6), beyond its documented range (j &lt;= 165).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="pywigxjpf" time="0" />
    <testcase classname="cg-verify survey libraries" name="qutip" time="0">
      <failure message="Non-zero value for forbidden labels at &lt;0 0, -1/2 0 | 0 0&gt; (error 1). Every value for valid labels up to j = 6 is right; no wrong value found up to j = 1000 in 41,827 values.">Non-zero value for forbidden labels at &lt;0 0, -1/2 0 | 0 0&gt; (error 1). Every value for valid labels up to j = 6 is right; no wrong value found up to j = 1000 in 41,827 values.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="sage" time="0">
      <failure message="wigner_9j: The first failure: refusal of valid input at 9j(1/2 1/2 0; 1/2 1/2 0; 0 0 0). Every value up to j = 0 is right (1 value).">wigner_9j: The first failure: refusal of valid input at 9j(1/2 1/2 0; 1/2 1/2 0; 0 0 0). Every value up to j = 0 is right (1 value).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="spherical" time="0">
      <failure message="Wigner3j: Smallest failure found: wrong value at 3j(90 36 90; 89 -12 -77) (error 2.6e-12). Every value up to integer j = 24 is right; no failure found up to j = 89 in 4.7 million values. No gross failure found up to j = 90; then wrong sign at 3j(91 90 91; 0 -90 90) (error 3.5e-11).">Wigner3j: Smallest failure found: wrong value at 3j(90 36 90; 89 -12 -77) (error 2.6e-12). Every value up to integer j = 24 is right; no failure found up to j = 89 in 4.7 million values. No gross failure found up to j = 90; then wrong sign at 3j(91 90 91; 0 -90 90) (error 3.5e-11).</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="sympy" time="0" />
    <testcase classname="cg-verify survey libraries" name="threej" time="0" />
    <testcase classname="cg-verify survey libraries" name="wigner" time="0">
      <failure message="wigner_6j: Smallest failure found: wrong value at 6j(35/2 50 81/2; 3/2 39 103/2) (error 5.3e-15). Every value up to j = 6.5 is right; no failure found up to j = 51 in 392,355 values. No gross failure found up to j = 300.">wigner_6j: Smallest failure found: wrong value at 6j(35/2 50 81/2; 3/2 39 103/2) (error 5.3e-15). Every value up to j = 6.5 is right; no failure found up to j = 51 in 392,355 values. No gross failure found up to j = 300.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="wignernj" time="0" />
    <testcase classname="cg-verify survey libraries" name="wigners" time="0">
      <failure message="clebsch_gordan_array: Smallest failure found: wrong value at &lt;28 1, 27 -2 | 28 -1&gt; (error 1.2e-13). Every value up to integer j = 20 is right; no failure found up to j = 27 in 2.6 million values. No gross failure found up to j = 172. Above j = 42 only thin blocks were seen.">clebsch_gordan_array: Smallest failure found: wrong value at &lt;28 1, 27 -2 | 28 -1&gt; (error 1.2e-13). Every value up to integer j = 20 is right; no failure found up to j = 27 in 2.6 million values. No gross failure found up to j = 172. Above j = 42 only thin blocks were seen.</failure>
    </testcase>
    <testcase classname="cg-verify survey libraries" name="wignersymbol" time="0">
      <failure message="CG: Smallest failure found: wrong value at &lt;53/2 -1/2, 27 -2 | 51/2 -5/2&gt; (error 1e-13). Every value up to j = 18 is right; no failure found up to j = 26.5 in 4.7 million values. No gross failure found up to j = 60; then wrong value at &lt;117/2 3/2, 60 0 | 121/2 3/2&gt; (error 1.2e-6).">CG: Smallest failure found: wrong value at &lt;53/2 -1/2, 27 -2 | 51/2 -5/2&gt; (error 1e-13). Every value up to j = 18 is right; no failure found up to j = 26.5 in 4.7 million values. No gross failure found up to j = 60; then wrong value at &lt;117/2 3/2, 60 0 | 121/2 3/2&gt; (error 1.2e-6).</failure>
    </testcase>
    <system-out>Remark: camb: threej: Values as large as 1e-30 come back as zero.
Remark: camb: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: camb: threej_pt: Values as large as 9.5e-31 come back as zero.
Remark: cuequivariance: Labels as NumPy int64, and float64 for halves are refused with AssertionError.
Remark: cuequivariance: SO3, O3: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: ducc0: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: e3nn: Labels as NumPy float64, or as NumPy int64, and float64 for halves, or as Python floats, or as int, NumPy float64 and float in one call, are refused with AssertionError.
Remark: e3nn-jax: su2_clebsch_gordan: Labels as NumPy int64, and float64 for halves are refused with AssertionError.
Remark: gsl: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ArgumentError.
Remark: gsl: gsl_sf_coupling_3j_e: Values as large as 4.6e-13 are off by more than 1%.
Remark: gsl: gsl_sf_coupling_9j: Values as large as 3.1e-16 are off by more than 1%.
Remark: gsl: gsl_sf_coupling_9j_e: Values as large as 1.1e-15 are off by more than 1%.
Remark: py3nj: clebsch_gordan, clebsch_gordan_array, clebsch_gordan_ignore_invalid: Values as large as 1.1e-152 come back as zero.
Remark: py3nj: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ValueError.
Remark: py3nj: wigner3j, wigner3j_array, wigner3j_ignore_invalid: Values as large as 2.4e-154 come back as zero.
Remark: py3nj: drc3jj: Values as large as 3.4e-154 come back as zero.
Remark: pyshtools: Beyond --max-j, a family has a wrong sign at j = 1001, with an error of 1.9e-183.
Remark: pyshtools: Values as large as 8.6e-12 are off by more than 1%.
Remark: pywigxjpf: wig3jj, wig6jj, wig9jj: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: pywigxjpf: Calls from 8 threads at once give NaN or infinity.
Remark: qutip: Values as large as 6.4e-178 come back as zero.
Remark: sage: clebsch_gordan: Calls from 8 threads at once crash the process.
Remark: sage: wigner_3j: Calls from 8 threads at once hang.
Remark: sage: wigner_3j_prec53: Calls from 8 threads at once give wrong values, and later calls stay wrong.
Remark: sage: wigner_6j: Calls from 8 threads at once raise CoercionException.
Remark: sage: wigner_9j: Calls from 8 threads at once raise TypeError, and later calls stay wrong.
Remark: sage: gaunt: Calls from 8 threads at once raise TypeError.
Remark: spherical: Wigner3j: Values as large as 2.3e-13 are off by more than 1%.
Remark: spherical: clebsch_gordan: Values as large as 3e-13 are off by more than 1%.
Remark: spherical: Wigner3jCalculator: Beyond --max-j, a family has a wrong value at j = 1001, with an error of 0.00073.
Remark: spherical: Wigner3jCalculator: Values as large as 7.8e-12 are off by more than 1%.
Remark: spherical: Wigner3jCalculator: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypingError.
Remark: sympy: wigner_3j, CG, Wigner3j, wigner_6j, racah, gaunt: Calls from 8 threads at once give wrong values, and later calls stay wrong.
Remark: sympy: racah, gaunt, real_gaunt: Labels as NumPy float64, or as int, NumPy float64 and float in one call, are refused with ValueError.
Remark: sympy: racah: Labels as NumPy int64, and float64 for halves are refused with ValueError.
Remark: sympy: gaunt, real_gaunt: Labels as Python floats are refused with ValueError.
Remark: threej: Values as large as 3.4e-154 come back as zero.
Remark: wigner: wigner_3jj: Values as large as 3.4e-154 come back as zero.
Remark: wigner: wigner_3jm: Values as large as 6.9e-12 are off by more than 1%.
Remark: wigner: wigner_3jm: Values as large as 1e-13 come back as zero.
Remark: wigner: wigner_6j: Beyond --max-j, a family has a wrong value at j = 415.5, with an error of 3.3e-16.
Remark: wigners: clebsch_gordan, wigner_3j: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with ArgumentError.
Remark: wigners: clebsch_gordan_array: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: wignersymbol: CG, WignerSymbols_CG: Values as large as 8.2e-14 come back as zero.
Remark: wignersymbol: Labels as NumPy float64, or as Python floats, or as int, NumPy float64 and float in one call, are refused with TypeError.
Remark: wignersymbol: f3j, WignerSymbols_f3j: Values as large as 9.8e-14 come back as zero.
Remark: wignersymbol: f6j: Values as large as 3e-16 come back as zero.
Remark: wignersymbol: Racah: Values as large as 2.5e-16 come back as zero.
Remark: wignersymbol: f9j: Values as large as 6.2e-17 are off by more than 1%.
Remark: wignersymbol: norm9j: Values as large as 8.2e-14 are off by more than 1%.</system-out>
  </testsuite>
</testsuites>
