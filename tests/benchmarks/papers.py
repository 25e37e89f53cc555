"""The papers' tables beside ours, and the error rates that the methods promise.

Name sections to run only those. Figures after ± are standard errors.
"""

import argparse
import time

from tests.benchmarks import papers_bettonvil, papers_error_rates, papers_sanchez

SECTIONS = {
    "bettonvil": papers_bettonvil.main,
    "sanchez": papers_sanchez.main,
    "errors": papers_error_rates.at_the_thresholds,
    "binary": papers_error_rates.binary_at_the_thresholds,
    "demirhan": papers_error_rates.demirhan,
    "weinberg": papers_error_rates.weinberg,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="|".join(SECTIONS))
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}")
    for name in names:
        started = time.process_time()
        SECTIONS[name]()
        print(f"\n{name}: {time.process_time() - started:.0f} s of processor time", flush=True)


if __name__ == "__main__":
    main()
