"""A picture's numbers, as scripts/chart.js draws them."""

from popgeo.language.text import Text
from popgeo.write.report.packing import Json, Pack, listed
from popgeo.write.story.pictures import Chart, Curves


def packed_chart(chart: Chart | Curves, pack: Pack) -> Json:
    title = {"title": pack.say(chart.title)}
    if isinstance(chart, Curves):
        return chart.unit | title | {"yLabel": pack.say(Text("Inhabitants"))}
    series = [
        {"kind": one.kind, "colour": one.colour, "tags": one.tags, "label": pack.say(one.label)}
        | {"x": listed(one.x), "y": listed(one.y)}
        for one in chart.series
    ]
    axes = {"xLabel": pack.say(chart.x_label), "yLabel": pack.say(chart.y_label)}
    return title | axes | {"series": series, "people": chart.of_people}
