"""The keys of a scenario of ParamILS or SMAC, by what becomes of them, and their other spellings."""

import re

TEXTS = (
    "algo", "execdir", "paramfile", "outdir", "instance_file", "instance_seed_file", "test_instance_file",
    "test_instance_seed_file", "instance_suffix", "test_instance_suffix",
)  # fmt: skip
SECONDS = ("cutoff_time", "tunerTimeout", "wallclock_limit")
COUNTS = ("cutoff_length", "runcount_limit", "iteration_limit", "seed")
TRUTHS = {"0": False, "1": True, "false": False, "true": True}
CHOICES: dict[str, dict[str, object]] = {
    "deterministic": {**TRUTHS},
    "use_instances": {**TRUTHS},
    "check_instances_exist": {**TRUTHS},
    "run_obj": {
        "runtime": "runtime", "runlength": "runlength", "quality": "quality", "qual": "quality",
        "solqual": "quality",
    },
    "overall_obj": {
        **{name: name for name in ("mean", "mean10", "mean1000", "median", "q90", "geomean", "adj_mean")},
        "par1": "mean", "par10": "mean10", "par1000": "mean1000",
    },
    "inter_obj": {"mean": "mean"},
}  # fmt: skip
IGNORED = {
    "instances' features are not used": "feature_file instanceFeatureFile feature_fn",
    "the wrapper must limit its own memory": "memory_limit limit_resources",
    "a crash counts as an unsolved run": "cost_for_crash abort_on_first_run_crash",
    "the result is tested on every test instance": "validation num_validation_runs validN",
    "--out names the result's folder": "rungroup rungroup_name",
    "it belongs to SMAC's own search": (
        "initial_incumbent minR maxR intensification_percentage always_race_default rand_prob transform_y "
        "acq_opt_challengers shared_model input_psmac_dirs use_ta_time hydra_iterations rf_num_trees "
        "rf_do_bootstrapping rf_ratio_features rf_min_samples_split rf_min_samples_leaf rf_max_depth "
        "sls_n_steps_plateau_walk sls_max_steps"
    ),
}
ALIASES = {
    "algo": "algo_exec ta",
    "execdir": "algo_exec_dir",
    "paramfile": "pcs_file pcs_fn",
    "outdir": "output_dir outputDirectory",
    "instance_file": "instances instance_dir train_inst_fn",
    "test_instance_file": "test_instances test_instance_dir test_inst_fn",
    "cutoff_time": "algo_cutoff_time target_run_cputime_limit cutoff",
    "cutoff_length": "algo_cutoff_length",
    "tunerTimeout": "cputime_limit tunertime_limit algo_runs_timelimit",
    "wallclock_limit": "runtime_limit",
    "runcount_limit": "maxEvals totalNumRunsLimit numRunsLimit numberOfRunsLimit ta_run_limit",
    "iteration_limit": "maxIts numIterations numberOfIterations",
    "seed": "numRun",
    "deterministic": "algo_deterministic",
    "run_obj": "run_objective",
    "overall_obj": "overall_objective intra_obj intra_instance_obj intra_instance_objective",
    "inter_obj": "inter_instance_obj inter_instance_objective",
}


def plain(key: str) -> str:
    """Case, hyphens and underscores make no difference."""
    return re.sub("[-_]", "", key).lower()


KEYS = {
    plain(spelling): key
    for key in (*TEXTS, *SECONDS, *COUNTS, *CHOICES)
    for spelling in (key, *ALIASES.get(key, "").split())
}
REASONS = {plain(key): reason for reason, keys in IGNORED.items() for key in keys.split()}
