"""Which projects to fund: the most value for the least risk, within a budget and the staff."""

from pathlib import Path

from moaco_core import load, solve

table = Path(__file__).with_name("projects.csv")
portfolio = load("linear", table, maximise="value", minimise="risk", at_most="cost:1500,staff:25")

if __name__ == "__main__":
    result = solve(portfolio, time=5)
    print(f"{len(result.points)} portfolios, {'proven' if result.proven else 'not proven'} to be the front")
    row = result.compromise()
    value, risk = result.points[row]
    print(f"value {value} at risk {risk}:", ", ".join(portfolio.chosen(result.solutions[row])))
