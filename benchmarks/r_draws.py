"""Calls after set_seed, beside the same calls in R after set.seed, in one run, on one core.

    python benchmarks/r_draws.py [WORD ...]

With words, only the calls that hold one of them run. Times are CPU seconds, the least of several
runs, so loading and compiling do not count. Exits 1 if a call is slower than R's, or leaves the
stream elsewhere. It needs Rscript, with copula, VineCopula, fitdistrplus, MASS and mvtnorm.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import subprocess
import sys
import time

from pycopgeo.r import style

# The sides take turns, since a shared machine has slow spells.
TURNS, LEAST_SECONDS = 3, 0.15
# Each is both R and Python.
GIVEN = {
    "x": "rCopula(100, gumbelCopula(2))",
    "f": "fitdist(rgamma(100, 9), 'gamma')",
    "S": "getSigma(normalCopula(0.5, 3, 'ar1'))",
    "vine": "D2RVine(c(1, 2, 3), c(3, 4, 1), c(2, 1.5, 0.3))",
    "means": "runif(1e6, 1, 40)",
    "shares": "runif(1e6)",
    "counts": "rpois(1e6, 1e4)",
}
LAWS = (
    *("unif(1e6)", "norm(1e6)", "lnorm(1e6)", "weibull(1e6, 2)", "logis(1e6)", "cauchy(1e6)"),
    *("exp(1e6)", "gamma(1e6, 0.5)", "gamma(1e6, 9)", "gamma(1e6, means)", "chisq(1e6, 3)"),
    *("t(1e6, 4)", "f(1e6, 4, 9)", "beta(1e6, 2, 5)", "beta(1e6, 0.5, 0.8)", "pois(1e6, 4)"),
    *("pois(1e6, 40)", "pois(1e6, means)", "geom(1e6, 0.2)", "nbinom(1e6, 3, mu = 8)"),
    *("binom(1e6, 1, shares)", "binom(1e6, 20, 0.3)", "binom(1e6, 500, 0.3)"),
)
COPULAS = (
    *("indepCopula()", "normalCopula(0.5)", "tCopula(0.5)", "tCopula(0.5, df = 6.5)"),
    *("claytonCopula(2)", "frankCopula(4)", "gumbelCopula(2)", "joeCopula(2)", "amhCopula(0.5)"),
    *("plackettCopula(4)", "fgmCopula(0.5)", "claytonCopula(-0.4)", "rotCopula(gumbelCopula(2))"),
    *(f"{name}Copula(2, dim = 5)" for name in ("clayton", "frank", "gumbel", "joe")),
    *("frankCopula(8, dim = 5)", "normalCopula(0.5, dim = 5)", "tCopula(0.5, dim = 5)"),
)
MARGINS = "c('weibull', 'norm'), list(list(shape = 2, scale = 38), list(mean = 23, sd = 3))"
CALLS = [
    *(f"r{law}" for law in LAWS),
    *("sample(1e6)", "sample(1000, 1e6, TRUE)", "pobs(counts, ties = 'random')"),
    *("mvrnorm(3e5, c(1, 2, 3), S)", "rmvnorm(3e5, sigma = S)", "rmvt(3e5, S, 4)"),
    *(f"rCopula(5e5, {each})" for each in COPULAS),
    *(f"rCopula(1e5, {name}Copula(0.8))" for name in ("galambos", "huslerReiss", "tawn")),
    *(f"BiCopSim(1e5, {pair})" for pair in ("1, 0.5", "2, 0.5, 4", "3, 2", "4, 2", "5, 4", "6, 2")),
    *("BiCopSim(2e4, 7, 1, 2)", "RVineSim(5e4, vine)"),
    *(f"rMvdc(5e5, mvdc({each}, {MARGINS}))" for each in COPULAS[1:8]),
    *("bootdist(f, 'nonparam', 200)", "gofCopula(gumbelCopula(), x, 20)", "indepTestSim(100, 3)"),
    *("xvCopula(gumbelCopula(), x, 10)", "gofCopula(frankCopula(), x, simulation = 'mult')"),
]
IN_R = """
for (package in c("VineCopula", "copula", "fitdistrplus", "MASS", "mvtnorm")) {{
  suppressMessages(library(package, character.only = TRUE))
}}
set.seed(1); {given}
calls <- file("stdin", "r")
while (length(line <- readLines(calls, 1))) {{
  call <- str2lang(line); times <- c()
  while (sum(times) < {least}) {{
    set.seed(2); used <- system.time(suppressWarnings(eval(call)), gcFirst = FALSE)
    times <- c(times, used[["user.self"]] + used[["sys.self"]])
  }}
  cat("\\n>", min(times), format(runif(1), digits = 17), "\\n"); flush(stdout())
}}
"""


def in_r(call: str, r: subprocess.Popen) -> tuple[float, ...]:
    """The call's time, and the uniform that follows it."""
    print(call, file=r.stdin, flush=True)
    for line in r.stdout:
        if line.startswith(">"):
            return tuple(map(float, line.split()[1:]))
    sys.exit(f"R stopped at {call}.")


def here(call: str, names: dict[str, object]) -> tuple[float, float]:
    times: list[float] = []
    while sum(times) < LEAST_SECONDS:
        style.set_seed(2)
        start = time.process_time()
        eval(call, names)
        times.append(time.process_time() - start)
    return min(times), style.runif(1)[0]


def main(words: list[str]) -> int:
    calls = [call for call in CALLS if not words or any(word in call for word in words)]
    names = {**vars(style), "TRUE": True, "c": lambda *items: items}
    names["list"] = lambda *items, **named: named or items
    style.set_seed(1)
    names |= {name: eval(call, names) for name, call in GIVEN.items()}
    given = "; ".join(f"{name} <- {call}" for name, call in GIVEN.items())
    command = ["Rscript", "-e", IN_R.format(given=given, least=LEAST_SECONDS).strip()]
    r = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    failed = False
    print("| call | R, s | here, s | times as fast |\n|---|---|---|---|")
    for call in calls:
        turns = [(in_r(call, r), here(call, names)) for _ in range(TURNS)]
        (theirs, following), (ours, our_following) = map(min, zip(*turns, strict=True))
        fault = " ELSEWHERE" * bool(our_following != following) + " SLOWER" * (ours > theirs)
        failed |= bool(fault)
        shown = call.replace(MARGINS, "...")
        print(f"| `{shown}` | {theirs:.3f} | {ours:.3f} | {theirs / ours:.1f}{fault} |", flush=True)
    r.communicate()
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
