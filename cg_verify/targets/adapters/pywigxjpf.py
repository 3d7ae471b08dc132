"""WIGXJPF, through its Python binding."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="pywigxjpf",
    package="pywigxjpf",
    setup="import pywigxjpf\npywigxjpf.wig_table_init({max_two_j}, 3)\npywigxjpf.wig_temp_init({max_two_j})",
    routes=(
        Route("wig3jj", "pywigxjpf.wig3jj({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", doubled=True),
        Route("wig3jj_array", "pywigxjpf.wig3jj_array([{j1}, {j2}, {j3}, {m1}, {m2}, {m3}])", "3j", doubled=True),
    ),
    note="Installing it needs a C compiler. Its tables take memory that grows with the square of --max-j.",
)
