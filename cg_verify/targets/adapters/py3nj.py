"""py3nj, over SLATEC's recurrences."""

from cg_verify.targets.route import Adapter, Route, labels_of

LABELS = "{j1}, {j2}, {j3}, {m1}, {m2}, {m3}"
ARRAYS = "[6, {j1}], [4, {j2}], [4, {j3}], [2, {m1}], [-2, {m2}], [0, {m3}]"
"""The case is the second element, after a valid one of another size."""
FIRST_J1 = "result[0][-1] % 2"
"""drc3jj has a place for every 2·j1 from 0 up. Those of the last one's parity are the family."""

SIX, NINE = labels_of("6j"), labels_of("9j")

ADAPTER = Adapter(
    name="py3nj",
    package="py3nj",
    setup="import py3nj",
    routes=(
        Route("clebsch_gordan", f"py3nj.clebsch_gordan({LABELS})", doubled=True, arrays=True),
        Route("wigner3j", f"py3nj.wigner3j({LABELS})", "3j", doubled=True, arrays=True),
        Route("clebsch_gordan_array", f"py3nj.clebsch_gordan({ARRAYS})", doubled=True, values="result[1]"),
        Route("wigner3j_array", f"py3nj.wigner3j({ARRAYS})", "3j", doubled=True, values="result[1]"),
        Route(
            "clebsch_gordan_ignore_invalid",
            f"py3nj.clebsch_gordan({LABELS}, ignore_invalid=True)",
            doubled=True,
            arrays=True,
        ),
        Route(
            "wigner3j_ignore_invalid", f"py3nj.wigner3j({LABELS}, ignore_invalid=True)", "3j", doubled=True, arrays=True
        ),
        Route(
            "drc3jj",
            "py3nj.wigner.drc3jj({j2}, {j3}, {m2}, {m3})",
            "3j",
            doubled=True,
            values=f"result[1][{FIRST_J1} :: 2]",
            first=FIRST_J1,
        ),
        Route("wigner6j", f"py3nj.wigner6j({SIX})", "6j", doubled=True, arrays=True),
        Route("wigner9j", f"py3nj.wigner9j({NINE})", "9j", doubled=True, arrays=True, slow_above=10),
    ),
    note="Installing it needs gfortran. The array routes pass two elements, of which the second is judged.",
)
