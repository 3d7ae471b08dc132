<?xml version="1.0" encoding="utf-8"?>
<!-- cg-verify -->
<testsuites tests="50" failures="0" errors="0" name="cg-verify">
  <testsuite tests="50" failures="0" errors="0" name="cg-verify check the cg-verify reference" skipped="0" time="0">
    <properties>
      <property name="version" value="0.2.0" />
    </properties>
    <testcase classname="cg-verify check the cg-verify reference" name="sl2-action" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-2.3" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="invariant-form" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-3.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-3.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-3.6" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-3.10" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-3.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-4.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="def-4.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="def-4.3" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-4.4" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-4.5" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="def-4.5" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="def-4.6" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-4.7" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-4.8" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-4.9" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="thm-4.10" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-4.13" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-4.14" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-4.15" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="ex-5.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="thm-6.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-7.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-7.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-7.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-7.3" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-7.4" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-7.5" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="table-1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-8.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-8.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-8.3" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-8.4" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-8.6" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="cor-8.5" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="regge-72" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-9.3" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-9.4" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-9.5" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-9.6" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-9.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-9.2" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="wigner-racah" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-10.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-10.4" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="eq-10.6" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="prop-10.1" time="0" />
    <testcase classname="cg-verify check the cg-verify reference" name="ex-10.2" time="0" />
  </testsuite>
</testsuites>
