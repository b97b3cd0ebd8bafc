"""The forecast, its ranges, and histories that are odd but ordinary."""

import numpy as np
import pytest
from helpers import ROOT
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import aggplan
from aggplan.forecasting import forecast, screen, smoothing

CASES, COSTS = ROOT / "tests" / "cases", ROOT / "tests" / "format_1_costs.yaml"
pytestmark = pytest.mark.usefixtures("few_paths")


def seasonal(periods, noise, seed=0, cycle=12):
    t = np.arange(periods)
    return 1000 + 200 * np.sin(2 * np.pi * t / cycle) + np.random.default_rng(seed).normal(0, noise, periods)


def planned(name, **options):
    return aggplan.plan(CASES / name, COSTS, **{"backtest": 0} | options)


@pytest.mark.parametrize("model", [0, 10, 45])
def test_the_smoothing_equals_statsmodels(model):
    values = seasonal(50, 60) + 8 * np.arange(50)
    errors, levels, _, _ = smoothing.run_models(values, np.ones(50))
    alpha, beta, damping = (grid[model] for grid in (smoothing.ALPHA, smoothing.BETA, smoothing.DAMPING))

    def theirs(opening):
        return ETSModel(values, trend="add", damped_trend=True).smooth([alpha, beta, damping, opening, 0.0]).resid

    assert errors[:, model] == pytest.approx(theirs(levels[0, model]))
    assert all((theirs(levels[0, model] + move) ** 2).sum() > (errors[:, model] ** 2).sum() for move in (-1, 1))


@pytest.mark.parametrize(("cycle", "periods"), [(4, 24), (12, 48), (13, 52), (52, 156)])
def test_a_season_is_found_with_its_spread(cycle, periods):
    fitted = forecast(seasonal(periods, 40, cycle=cycle), cycle, cycle)
    assert fitted.mean == pytest.approx(seasonal(periods + cycle, 0, cycle=cycle)[periods:], abs=60)
    assert fitted.surprise.mean() == pytest.approx(40, rel=0.35)


def test_a_random_walk_persists_and_noise_does_not():
    noise = np.random.default_rng(1).normal(0, 20, 200)
    walk, flat = forecast(1000 + np.cumsum(noise), 9, 12), forecast(1000 + noise, 9, 12)
    assert walk.sd == pytest.approx(20 * np.sqrt(np.arange(1, 10)), rel=0.3)
    assert flat.persistence < 0.1 < 0.8 < walk.persistence


@pytest.mark.parametrize("persistence", [0, 0.3, 0.7])
def test_the_range_of_a_years_total_holds(persistence):
    inside = []
    for seed in range(200):
        surprises = np.random.default_rng(seed).normal(0, 30, 72)
        sales = seasonal(72, 0) + surprises + persistence * (np.cumsum(surprises) - surprises)
        low, high = (forecast(sales[:60], 12, 12).quantiles(level, cumulative=True)[-1] for level in (0.05, 0.95))
        inside.append(low <= sales[60:].sum() <= high)
    assert 0.82 <= np.mean(inside) <= 0.98


@pytest.mark.parametrize("share_of_zeros", [0, 0.6])
def test_lumpy_demand_gets_no_season_is_not_screened_away_and_is_covered(share_of_zeros):
    seasons, screened, covered = [], [], []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        sales = rng.exponential(800, 96) * (rng.random(96) >= share_of_zeros)
        kept = screen(sales[:48], 12)
        fitted = forecast(kept.values, 1, 12)
        seasons.append(fitted.seasonal)
        screened.append(any(suspect.why == "odd" for suspect in kept.suspects))
        covered.append(np.mean(sales[48:] <= fitted.quantiles(0.95)[0]))
    assert max(np.mean(seasons), np.mean(screened)) < 0.06
    assert np.mean(covered) > 0.935


def test_ordinary_histories_have_no_suspects():
    assert [seed for seed in range(60) if screen(seasonal(24 + seed, 120, seed), 12).suspects] == []


@pytest.mark.parametrize("years", [2, 3, 5])
@pytest.mark.parametrize("factor", [0, 0.2, 4])
def test_odd_periods_are_found_wherever_they_are(years, factor):
    for start, length in ((3, 1), (14, 1), (8, 3), (12 * years - 4, 2)):
        sales = seasonal(12 * years, 30, start)
        sales[start : start + length] *= factor
        found = screen(sales, 12)
        assert [suspect.period for suspect in found.suspects] == list(range(start, start + length))
        assert found.values == pytest.approx(seasonal(12 * years, 0), rel=0.2)


def test_a_shutdown_every_year_is_a_season_and_a_new_level_is_kept():
    sales = seasonal(43, 30)
    sales[6::12] = 0
    assert screen(sales, 12).suspects == []
    assert forecast(sales, 12, 12).mean[11] < 30
    sales = seasonal(48, 30)
    sales[-3:] *= 2.5
    assert screen(sales, 12).values.tolist() == sales.tolist()


@pytest.mark.parametrize(
    ("name", "following", "periods"),
    [
        ("partial_last_total.csv", "2025-12", "2025-12"),
        ("future_zeros.csv", "2025-08", "2025-08..2025-12"),
        ("one_off_order.csv", "2026-01", "2025-03"),
        ("past_shutdown.csv", "2026-01", "2022-04..2022-06"),
        ("zeros_before_launch.csv", "2026-01", "2023-01..2024-08"),
    ],
)
def test_suspect_periods_are_named_above_the_decision_and_can_be_kept(name, following, periods):
    result = planned(name)
    assert any(f"--leave-out {periods}" in note and f"--keep {periods}" in note for note in result.notes)
    assert result.files["report.html"].index("--keep") < result.files["report.html"].index("Next period")
    forecast = result.summary["forecast"]
    assert (result.summary["next_period"]["period"], result.summary["next_period"]["layoffs"] < 5) == (following, True)
    assert 950 < min(forecast["mean"]) <= max(forecast["mean"]) < 1500
    assert forecast["sd"][0] < 130
    assert planned(name, leave_out=periods).summary["forecast"]["mean"] == pytest.approx(forecast["mean"], rel=0.02)
    kept = planned(name, keep=periods).summary["forecast"]
    assert (kept["periods"][0], all(suspect["kept"] for suspect in kept["suspects"])) == ("2026-01", True)
    assert kept["sd"][0] * forecast["mean"][0] > 1.5 * forecast["sd"][0] * kept["mean"][0]


def test_histories_that_a_trial_got_wrong():
    def after(sales):
        return forecast(screen(np.array(sales, dtype=float), 12).values, 12, 12)

    usual, summer = seasonal(30, 30).tolist(), [0, 0, 0, 0, 900, 2500, 3000, 1500, 400, 0, 0, 0]
    assert after([*usual, 700, 400, 150, 0, 0, 0, 0, 0]).mean.max() < 100
    assert after((summer * 2)[4:]).mean.sum() == pytest.approx(sum(summer), rel=0.2)
    assert after([1000 * (n in (3, 11, 22, 29)) for n in range(36)]).mean[0] > 30
    fading = after(np.linspace(2000, 150, 36) + np.random.default_rng(0).normal(0, 40, 36))
    assert fading.quantiles(0.95).max() < 500


def test_leaving_out_a_last_one_off_order_changes_nothing():
    sales = np.append(seasonal(35, 30), 6000)
    assert screen(sales, 12, leave_out={35}).stop == screen(sales, 12).stop == 36


def test_a_dead_off_season():
    summary = planned("near_zero_off_season.csv").summary
    assert max(summary["forecast"]["mean"]) == pytest.approx(4200, rel=0.1)
    assert (summary["forecast"]["mean"][0] < 20, summary["next_period"]["overtime"]) == (True, 0)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lumpy_no_season.csv", "no season"),
        ("convergence_warning.csv", "no season"),
        ("past_shutdown.csv", "a season of 12"),
        ("weekly_season.csv", "a season of 52"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_seasons_of_the_cases(name, words):
    assert words in planned(name, horizon=2).summary["forecast"]["method"]


@pytest.mark.parametrize(("held_out", "differs"), [(2, False), (24, True)])
def test_a_backtest_says_when_its_forecast_is_another(held_out, differs):
    text = " ".join(planned("three_years.csv", backtest=held_out, horizon=1).text.split())
    assert ("found no season in" in text) == differs


def test_a_decision_outside_all_experience_is_flagged():
    costs = {
        "initial": {"inventory": 0, "workforce": 300},
        "costs": aggplan.load_config(COSTS, {"horizon": 1, "demand": {"mean": 1, "sd": 1}}).to_dict()["costs"],
    }
    assert any(
        "lays off" in note and "check the forecast" in note
        for note in aggplan.plan(CASES / "sd_percent.csv", costs).notes
    )


def test_a_period_that_is_not_there_is_refused():
    with pytest.raises(aggplan.InputError, match=r"--leave-out '2031-01' names no single period.*2022-01 to 2025-12"):
        planned("one_off_order.csv", leave_out="2031-01")


def test_two_decembers_in_fifteen_months_are_a_season():
    summary = planned("short_peak.csv").summary
    assert summary["forecast"]["mean"] == pytest.approx([1000] * 11 + [3000], rel=0.03)
    assert summary["next_period"]["hires"] == 0


@pytest.mark.parametrize("months", [13, 14, 15, 18, 23])
@pytest.mark.parametrize("factor", [0.05, 1.6, 3])
def test_so_is_any_peak_or_lull_that_came_in_both_years(months, factor):
    for place in range(min(months - 12, 3)):
        usual = np.where(np.arange(months + 12) % 12 == place, 1000.0 * factor, 1000.0)
        sales = usual[:months] * np.random.default_rng(place).normal(1, 0.03, months)
        kept = screen(sales, 12)
        assert forecast(kept.values, 12, 12).mean == pytest.approx(usual[months:], rel=0.15, abs=50)


def test_noise_and_a_peak_that_came_once_are_not():
    noisy = [forecast(1000 + np.random.default_rng(seed).normal(0, 150, 15), 12, 12).seasonal for seed in range(300)]
    once = np.append(np.random.default_rng(0).normal(1000, 30, 14), 3000)
    assert (sum(noisy) <= 1, forecast(once, 12, 12).seasonal) == (True, False)


def test_a_summer_seen_once_and_a_half_is_a_season_with_honest_ranges():
    usual = 1000 * np.resize([1, 1.4, 1.9, 2.2, 1.8, 1.3, 1, 1, 1, 1, 1, 1], 28)  # from April
    seasonal, inside = [], []
    for seed in range(100):
        sales = usual * np.random.default_rng(seed).normal(1, 0.08, 28)
        fitted = forecast(screen(sales[:16], 12).values, 12, 12)
        seasonal.append(fitted.seasonal)
        inside.append(np.mean((fitted.quantiles(0.05) <= sales[16:]) & (sales[16:] <= fitted.quantiles(0.95))))
    assert (np.mean(seasonal) >= 0.95, np.mean(inside) > 0.85, np.quantile(inside, 0.05) > 0.6) == (True, True, True)
