"""`python -m benchmarks.calibration`: how intervals and shared-risk warnings fare on simulated logs."""

from tests.insights.simulated_logs import (
    HABITS,
    NETWORKS,
    POOLED_NETWORKS,
    REPAIRS,
    coverage,
    ducts_found,
    false_alarms,
)

LOGS = 500
SEED = 7
SIZES = (10, 300)  # elements, each with five incidents a year


def row(*cells: object) -> None:
    print("|", " | ".join(str(cell) for cell in cells), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def main() -> None:
    header("Network, mean outages in the log", *REPAIRS, "log-normal 1, screened", "Upper limit / truth")
    for network in NETWORKS:
        found = [coverage(network, law, LOGS, seed=SEED) for law in REPAIRS]
        found.append(coverage(network, "log-normal 1", LOGS, work=10**9, seed=SEED))
        row(network, *(f"{covered:.0%}" for covered, _ in found), f"{found[0][1]:.1f}")
    header("Under `pooled`", *REPAIRS, "Upper limit / truth")
    for network in POOLED_NETWORKS:
        found = [coverage(network, law, LOGS, seed=SEED, estimator="pooled") for law in REPAIRS]
        row(network, *(f"{covered:.0%}" for covered, _ in found), f"{found[0][1]:.1f}")
    header("Log", *(f"{size} elements" for size in SIZES))
    for habit in HABITS:
        row(f"independent, {habit}", *(f"{false_alarms(size, 5, habit, LOGS, SEED):.1%}" for size in SIZES))
    for cuts in (1, 2, 3):
        row(
            f"a hidden duct, cuts: {cuts}",
            *(f"{ducts_found(size, 5, cuts, LOGS, SEED):.0%}" for size in SIZES),
        )


if __name__ == "__main__":
    main()
