"""What verdicts on many runs share."""

import math


def sign_test(wins: int, losses: int) -> float:
    """The two-sided p-value."""
    total = wins + losses
    return min(1.0, 2 * sum(math.comb(total, k) for k in range(min(wins, losses) + 1)) / 2**total)
