"""The keys of an irace scenario, by what becomes of them, and their flags."""

import re

OPTIONS = {
    "elitist": "elitist", "testType": "test", "confidence": "confidence", "firstTest": "first_test",
    "eachTest": "each_test", "blockSize": "block_size", "mu": "mu", "nbIterations": "iterations",
    "minNbSurvival": "survivors", "nbConfigurations": "configurations",
    "nbExperimentsPerIteration": "race_budget",
    "elitistNewInstances": "new_instances", "elitistLimit": "elitist_limit", "softRestart": "soft_restart",
    "softRestartThreshold": "soft_restart_threshold", "postselection": "post_selection",
    "deterministic": "deterministic", "sampleInstances": "shuffle", "maxTime": "max_time",
    "budgetEstimation": "estimation", "capping": "capping", "cappingType": "capping_type",
    "boundType": "bound_type", "boundDigits": "bound_digits", "boundPar": "bound_par",
    "boundAsTimeout": "bound_as_timeout", "cappingAfterFirstTest": "capping_after_first_test",
    "minMeasurableTime": "least_time",
}  # fmt: skip
TEXTS = (
    "parameterFile", "execDir", "configurationsFile", "forbiddenFile", "trainInstancesDir",
    "trainInstancesFile", "testInstancesDir", "testInstancesFile", "targetRunner", "targetRunnerLauncher",
    "targetRunnerLauncherArgs", "targetCmdline", "targetEvaluator",
)  # fmt: skip
NUMBERS = (
    "maxExperiments", "minExperiments", "targetRunnerRetries", "targetRunnerTimeout", "boundMax", "seed",
    "parallel", "digits",
)  # fmt: skip
IGNORED = {
    "logFile": "no .Rdata is written, and runs.csv has every run",
    "recoveryFile": "--resume continues a tuning",
    "mpi": "--executor spreads runs over machines",
    "batchmode": "--executor spreads runs over machines",
    "loadBalancing": "a free worker always takes the next run",
    "testNbElites": "only the best is tested, and --only-test runs others",
    "testIterationElites": "only the best is tested, and --only-test runs others",
    "debugLevel": "a run that fails is shown in full",
    "quiet": "--quiet hides the progress",
    "scenarioFile": "--scenario names the file",
    "targetRunnerData": "only a runner written in R could read it",
}
REFUSED = {
    "repairConfiguration": "R code is not run; rule configurations out under [forbidden]",
    "targetRunnerParallel": "R code is not run; use parallel or --executor",
    "aclib": "give the call of your wrapper in targetCmdline, and have it print the cost",
}
KEYS = (*OPTIONS, *TEXTS, *NUMBERS, *IGNORED, *REFUSED)
TEST_NAMES = {
    "f-test": "F-test", "friedman": "F-test", "t.none": "t-test", "t.holm": "t-test-holm",
    "t.bonferroni": "t-test-bonferroni",
}  # fmt: skip
ODD_FLAGS = {
    "nbIterations": ["--iterations"], "nbExperimentsPerIteration": ["--experiments-per-iteration"],
    "nbConfigurations": ["--num-configurations"], "minNbSurvival": ["--min-survival"],
    "testNbElites": ["--test-num-elites"], "parameterFile": ["--parameter-file", "-p"],
    "logFile": ["--log-file", "-l"], "elitist": ["--elitist", "-e"],
}  # fmt: skip


def flags(key: str) -> list[str]:
    return ODD_FLAGS.get(key, ["--" + re.sub("(?=[A-Z])", "-", key).lower()])
