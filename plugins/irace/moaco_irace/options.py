"""The options of iterated racing."""

import attrs

from moaco_core import InputError, parameter

TESTS = ("auto", "F-test", "t-test", "t-test-holm", "t-test-bonferroni")


@attrs.frozen
class Options:
    elitist: bool = parameter(True, "Keep the elites' results; false gives the plain I/F-Race.")
    test: str = parameter(
        "auto", "What eliminates; auto is the F-test, or with capping the t-test.", choices=TESTS
    )
    confidence: float = parameter(0.95, "The confidence of each test.", low=0.01, high=0.999999)
    first_test: int = parameter(5, "Blocks of instances before the first test.", low=1, high=10**6)
    each_test: int = parameter(1, "Blocks of instances between tests.", low=1, high=10**6)
    block_size: int = parameter(1, "Consecutive instances that stay together.", low=1, high=10**6)
    mu: int = parameter(5, "The runs planned for a candidate; more gives smaller races.", low=1, high=10**6)
    iterations: int = parameter(0, "Races; 0 to derive it from the space and the budget.", low=0, high=10**4)
    survivors: int = parameter(0, "A race stops at this many; 0 to derive it.", low=0, high=1000)
    configurations: int = parameter(0, "Candidates in each race; 0 for as many as its runs allow.", low=0)
    race_budget: int = parameter(0, "Runs of each race; 0 to share out the budget.", low=0)
    new_instances: int = parameter(1, "Unseen blocks that an elitist race begins with.", low=0, high=10**6)
    elitist_limit: int = parameter(2, "Tests in a row that drop nobody end a race; 0 for never.", low=0)
    soft_restart: bool = parameter(True, "Widen a model whose samples are all alike.")
    soft_restart_threshold: float = parameter(1e-4, "Alike, as a part of a range.", low=0, high=1)
    post_selection: bool = parameter(True, "Spend the runs left over on a last race among the elites.")
    deterministic: bool = parameter(False, "The seed has no effect, so run once on each instance.")
    shuffle: bool = parameter(True, "Take the instances in random order.")
    max_time: float = parameter(0.0, "A budget of the target's seconds; 0 for none.", low=0)
    estimation: float = parameter(0.05, "The part of max_time spent on timing the target.", low=0, high=1)
    capping: bool = parameter(True, "When the cost is time, cut off runs that fall behind the elites.")
    capping_type: str = parameter(
        "median", "How the elites' times become one.", choices=["median", "mean", "worst", "best"]
    )
    bound_type: str = parameter(
        "candidate", "Cap by the mean so far, or by this instance alone.", choices=["candidate", "instance"]
    )
    bound_digits: int = parameter(2, "Caps are rounded up to this many decimals.", low=0, high=15)
    bound_par: float = parameter(1.0, "A cost that reaches the time limit counts as this many limits.", low=1)
    bound_as_timeout: bool = parameter(True, "A cost that reaches a lower cap counts as the time limit.")
    capping_after_first_test: bool = parameter(False, "Drop costly candidates only from the first test on.")
    least_time: float = parameter(0.01, "The shortest time that can be measured.", low=1e-9)

    def __attrs_post_init__(self) -> None:
        if self.first_test % self.each_test:
            raise InputError("first_test must be a multiple of each_test")
