"""WIGXJPF, through its Python binding."""

from cg_verify.targets.route import Adapter, Route, labels_of

SIX, NINE = labels_of("6j"), labels_of("9j")
TABLES = "pywigxjpf.wig_table_init({{max_two_j}}, {rank})\npywigxjpf.wig_temp_init({{max_two_j}})"

ADAPTER = Adapter(
    name="pywigxjpf",
    package="pywigxjpf",
    setup=f"import pywigxjpf\n{TABLES.format(rank=3)}",
    routes=(
        Route("wig3jj", "pywigxjpf.wig3jj({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", doubled=True),
        Route("wig3jj_array", "pywigxjpf.wig3jj_array([{j1}, {j2}, {j3}, {m1}, {m2}, {m3}])", "3j", doubled=True),
        Route("wig6jj", f"pywigxjpf.wig6jj({SIX})", "6j", doubled=True, setup=TABLES.format(rank=6)),
        Route("wig9jj", f"pywigxjpf.wig9jj({NINE})", "9j", doubled=True, setup=TABLES.format(rank=9)),
    ),
    note="Installing it needs a C compiler. Its tables take memory that grows with the square of --max-j.",
)
