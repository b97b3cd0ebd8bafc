import numpy as np
import pytest
import yaml
from helpers import ROOT, TREND, config, configs
from hypothesis import given
from scipy import stats

from aggplan import InputError, load_config

BASE = "horizon: 4\ndemand: {mean: 500, sd: 100}\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "my.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(path)

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "servce_level: 0.9", "my.yaml, line 3: unknown key 'servce_level'. Did you mean 'service_level'"),
        (BASE + "costs:\n  holdng: 1", "line 4: unknown key 'costs.holdng'. Did you mean 'holding'"),
        (BASE + "service_level: [0.9, 0.9]", "line 3: service_level has 2 values; give one number, or a list of 4"),
        (BASE + "service_level: 0", "strictly between 0 and 1"),
        (BASE + "service_level: 1", "strictly between 0 and 1"),
        (BASE + "service_level: .nan", "strictly between 0 and 1"),
        (BASE + "service_level: 95", "between 0 and 1, not '95'. Did you mean 0.95"),
        (BASE + "horizon: 5", "line 3: 'horizon' is given twice"),
        (BASE + "alphas: [1.5]", "alphas must be from 0 to 1"),
        (BASE + "alphas: []", "alphas must have from 1 to 201 values"),
        (BASE + "alphas: [0,3, 0,4]", "is 0,3 one number or two"),
        (BASE + "policies: [HMS]", "Did you mean 'HMMS'"),
        (BASE + "costs: {holding: -1}", "costs.holding must be from 0"),
        (BASE + "costs: {holding: .inf}", "must be a number"),
        (BASE + "costs: {holding: no}", "must be a number, not 'no'"),
        (BASE + "costs: {holding: }", "costs.holding has no value"),
        (BASE + "costs: {productivity: 0}", "more than 0"),
        (BASE + "costs: 5", "costs must be a block"),
        (BASE + "initial: {inventory: 1,000}", "without commas"),
        (BASE + "simulation: {replicates: 1}", "whole number from 2"),
        (BASE + "simulation: {replicates: 1e9}", "to 20,000,000"),
        (BASE + "simulation: {tuning_seed: 1}", "does not apply when simulation.generator is pcg64"),
        (BASE + "simulation: {generator: randu, tuning_seed: 2, testing_seed: 3}", "tuning_seed must be odd"),
        (BASE + "simulation: {generator: randu, tuning_seed: 3, testing_seed: 3}", "must differ"),
        (BASE + "simulation: {generator: randu, tuning_seed: 1, testing_seed: 3, replicates: 2e7}", "repeating"),
        (BASE + "format: 2", "newer than this aggplan reads"),
        (BASE + "name: " + "[" * 50 + "]" * 50, "nested more than"),
        (BASE + "name: " + "[" * 50_000, "nest"),
        (BASE + "name: *nowhere", "alias"),
        (BASE + "---\n" + BASE, "second YAML document"),
        (BASE + "\tname: x", "indent with spaces"),
        (BASE + "#" * 5_000_001, "larger than the limit"),
        ((BASE + "name: caf\xe9").encode("cp1252"), "line 3: not UTF-8"),
        ("", "horizon is missing"),
        ("- 1", "must be a block"),
        ("horizon: 2.5", "whole number"),
        ("horizon: 2024-13-45", "must be a number"),
        ("horizon: 99999", "from 1 to 2,400"),
        ("horizon: 4\ndemand: {mean: 5}", "demand.sd is missing"),
        ("horizon: 4\ndemand: {pattern: custom, mean: [1,000, 2,500], sd: 1}", "is 1,000 one number or two"),
        ("horizon: 4\ndemand: {mean: [1, 2], sd: 1}", "takes one number when the pattern is stationary"),
        ("horizon: 4\ndemand: {mean: 5, sd: 1, growth: 0.1}", "growth does not apply"),
        ("horizon: 4\ndemand: {distribution: exponential, mean: 5, minimum: 6}", "above the mean in period 1"),
        ("horizon: 2400\ndemand: {pattern: trend, mean: 5, sd: 1, growth: 1}", "takes demand past"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_configs_are_refused_with_the_cause(load, text, message):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert message in str(refusal.value)


def test_aliases_work_and_cannot_explode(load):
    assert load(BASE + "costs: {hiring: &fee 7, layoff: *fee}").problem.costs.layoff == 7
    levels = ", ".join(f"&a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30))
    with pytest.raises(InputError, match="more than the limit"):
        load(BASE + f"vary: {{name: [&a0 [1], {levels}]}}")
    chain = ", ".join(f"&a{n} [*a{n - 1}]" for n in range(1, 3000))
    with pytest.raises(InputError, match="levels deep"):
        load(BASE + f"vary: {{name: [&a0 [1], {chain}]}}")
    shared = [1]
    for _ in range(10):
        shared = [shared] * 50
    with pytest.raises(InputError, match="more than the limit"):
        load_config(TREND, {"alphas": shared})


def test_values_mean_what_a_person_means(load):
    loaded = load("name: no\nhorizon: 010\ndemand: {mean: 1e3, sd: 08}\nservice_level: 95%\nalphas: [0.1,0.2]")
    assert (loaded.name, loaded.horizon, loaded.products[0].service_level, loaded.alphas) == (
        "no",
        10,
        (0.95,),
        (0.1, 0.2),
    )
    assert (loaded.problem.demand.mean[0], loaded.problem.demand.sd[0]) == (1000, 8)


def test_a_comment_in_another_code_page_does_no_harm(load):
    assert load((BASE + "# in \u20ac").encode("cp1252")) == load(BASE)


def test_zero_is_zero_and_not_missing():
    loaded = config(costs={"holding": 0}, alphas=[0], initial={"inventory": 0, "workforce": 0})
    assert (loaded.problem.costs.holding, loaded.alphas, loaded.problem.inventory, loaded.workforce) == (0, (0,), 0, 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_files_open(load, encoding):
    assert load(TREND.read_text("utf-8").replace("\n", "\r\n").encode(encoding)) == load_config(TREND)


@given(configs())
def test_a_resolved_config_loads_back_equal(source):
    assert load_config(source.to_dict()) == source


def test_switching_a_selector_drops_the_keys_it_leaves_behind():
    changes = {"simulation.generator": "pcg64", "demand.distribution": "exponential", "demand.minimum": 9}
    loaded = load_config(TREND, changes).to_dict()
    assert "sd" not in loaded["demand"]
    assert loaded["simulation"] == {"replicates": 50, "generator": "pcg64", "seed": 0}
    with pytest.raises(InputError, match=r"simulation\.seed does not apply"):
        load_config(TREND, {"simulation.seed": 1})


def test_negative_demand_gets_a_warning_with_its_share():
    assert (
        f"{stats.norm.cdf(-20 / 30):.1%} of demand draws are negative" in config(demand={"mean": 20, "sd": 30}).notes[0]
    )
    assert config().notes == ()


def test_own_linear_costs_get_a_least_squares_quadratic():
    loaded = config(demand={"mean": 500, "sd": 40}, costs={"holding": 7, "quadratic": {"overtime": 9}})
    quadratic = loaded.problem.costs.quadratic
    stock = stats.norm(quadratic.target_inventory, 40).ppf(np.linspace(0, 1, 200_001)[1:-1])
    curvature, slope, _ = np.polyfit(stock, np.maximum(7 * stock, -100 * stock), 2)
    assert quadratic.inventory == pytest.approx(curvature, rel=2e-3)
    assert quadratic.target_inventory == pytest.approx(-slope / (2 * curvature), rel=2e-3)
    assert quadratic.overtime == 9
    assert "fitted" in loaded.notes[0]


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/**/*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_load(path):
    assert load_config(path).name.endswith(path.stem)


def test_format_1_opens_whole():
    path = ROOT / "tests" / "format_1.yaml"
    assert load_config(path).to_dict() == yaml.safe_load(path.read_text("utf-8"))
