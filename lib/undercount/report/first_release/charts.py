"""The first release's charts, drawn from today's estimates."""

from matplotlib.figure import Figure

from undercount import plotting
from undercount.methods.result import Estimate
from undercount.plotting import COLOURS

SIZE = (5.6, 3.5)


def ascertainment(result: Estimate) -> Figure:
    """From when a hundredth of the infections had happened: the first few cases make the ratio leap about."""
    figure, axes = plotting.figure(size=SIZE)
    table = result.table[result.table["ever_infected"] >= result.latest["ever_infected"] / 100]
    share = 100 * table["ascertainment"]
    plotting.line(axes, table["date"], share, COLOURS[result.method], result.method)
    if (table["infections_per_person"] <= 1.1 * table["ever_infected"]).all():  # reinfections have no interval
        low, high = (share * table["ever_infected"] / table[f"ever_infected_{end}"] for end in ("high", "low"))
        axes.fill_between(
            table["date"], low, high, color=COLOURS[result.method], alpha=0.15, linewidth=0, label="95% interval"
        )
    axes.set_ylim(0, min(axes.get_ylim()[1], 100))
    plotting.finish(axes, "Confirmed so far (% of infections)")
    return figure


def susceptible(result: Estimate) -> Figure:
    figure, axes = plotting.figure(size=SIZE)
    never = result.table.assign(**{name: 1 - result.table[name] for name in result.table.filter(like="ever_infected")})
    plotting.band(axes, never, label=f"{result.method}, with 95% interval")
    axes.set_ylim(0, 101)
    plotting.finish(axes, "Never infected (% of people)")
    return figure
