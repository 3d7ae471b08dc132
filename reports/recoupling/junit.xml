<?xml version="1.0" encoding="utf-8"?>
<!-- cg-verify -->
<testsuites tests="16" failures="0" errors="0" name="cg-verify">
  <testsuite tests="16" failures="0" errors="0" name="cg-verify check the cg-verify reference" skipped="0" time="0">
    <properties>
      <property name="version" value="0.2.0" />
    </properties>
    <testcase classname="cg-verify check the cg-verify reference" name="6j-recoupling" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-contraction" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-racah" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="racah-w" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-symmetries" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-zero" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-orthogonality" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-sum-rule" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="6j-pentagon" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="9j-recoupling" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="9j-symmetries" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="9j-zero" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="9j-by-6j" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="9j-by-3j" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="gaunt-integral" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="gaunt-real" time="0" />
  </testsuite>
</testsuites>
