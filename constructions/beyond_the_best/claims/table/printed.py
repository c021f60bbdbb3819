"""Table 1 as printed: the pulls needed to estimate each functional within ε."""

import lbtools as lb

TABLE_1 = lb.Table(
    "Table 1",
    {
        "mean": {"offline": lb.StatedRate(-2), "online": lb.StatedRate(-2)},
        "median": {"offline": lb.StatedRate(-3), "online": lb.StatedRate("-5/2", up_to_logs=True)},
        "max": {
            "offline": lambda beta: lb.StatedRate(-(2 + beta)),
            "online": lambda beta: lb.StatedRate(-max(beta, 2), up_to_logs=True),
        },
        "trimmed": {"offline": lb.StatedRate(-3, up_to_logs=True), "online": lb.StatedRate("-5/2", up_to_logs=True)},
    },
)
