// Beside the map: the chosen place, or else the places with the highest values.

const RANKED = 10;
const SITUATIONS = ["total", "urban", "rural"];

function valueText(theme, shown, feature) {
  const value = shown.value(feature);
  if (Number.isNaN(value)) return theme.noData;
  if (theme.kind === "categories") return theme.labels[shown.classOf(feature)];
  const gap = theme.unit.startsWith("%") || !theme.unit ? "" : " ";
  return formatNumber(value, theme) + gap + theme.unit;
}

function themeTitle(words, shown) {
  return shown.year === undefined ? words : `${words}, ${yearName(shown.year)}`;
}

class Panel {
  constructor(explorer) {
    this.explorer = explorer;
    this.holder = byId("panel");
    this.situation = "total";
  }

  // The chart and the table stay as they are while only the year changes.
  draw({ afresh = true, width } = {}) {
    const { layer, selected } = this.explorer;
    this.holder.classList.toggle("chosen", selected >= 0);
    if (selected < 0) return fill(this.holder, this.ranking());
    if (afresh) {
      this.facts = html("dl", { class: "facts" });
      this.curves = html("div", { class: "curves" });
      const close = html("button", { type: "button", onclick: () => this.close() }, say("close"));
      const heading = html("h3", { tabindex: -1 }, nameOf(layer, selected));
      const notes = layer.notes.map(({ values, style }) => [unpack(values)[selected], style]);
      fill(
        this.holder,
        html("header", {}, heading, close),
        notes.map(([text, style]) => text && html("p", { class: style }, text)),
        this.curves,
        this.facts,
        this.equations(),
      );
      this.drawCurves(width);
    }
    fill(this.facts, this.factsOf(layer, selected).map(([term, text, style]) => html("div", { class: style }, html("dt", {}, term), html("dd", {}, text))));
  }

  close() {
    this.explorer.select(-1);
    this.focus();
  }

  focus() {
    this.holder.querySelector("h3").focus({ preventScroll: true });
  }

  ranking() {
    const { layer, theme } = this.explorer;
    const shown = this.explorer.reading(theme);
    const ordered = theme.kind !== "categories";
    const sign = theme.key === "year_full" ? -1 : 1;
    const best = [];
    for (let feature = 0; feature < layer.count; feature++) {
      const value = ordered ? sign * shown.value(feature) : 0;
      if (Number.isNaN(value) || (best.length === RANKED && value <= best.at(-1).value)) continue;
      best.splice(best.findLastIndex((other) => other.value >= value) + 1, 0, { feature, value });
      best.length = Math.min(best.length, RANKED);
    }
    const entry = ({ feature }) => {
      const onclick = () => this.explorer.open(layer.key, feature);
      const name = html("button", { type: "button", class: "link", onclick }, nameOf(layer, feature));
      return html("li", {}, name, html("span", {}, valueText(theme, shown, feature)));
    };
    return [
      html("h3", { tabindex: -1 }, ordered ? say(sign > 0 ? "highest" : "earliest") : layer.label),
      html("p", { class: "note" }, themeTitle(theme.label, shown), shown.changed && ` (${say("simulation")})`),
      html("ol", { class: "ranking" }, best.map(entry)),
      html("p", { class: "note" }, say(layer.packedShapes ? "hint" : "hintWithNoMap")),
    ];
  }

  factsOf(layer, feature) {
    const facts = layer.themes.flatMap((theme) => {
      const shown = this.explorer.reading(theme);
      const covered = layer.facts.some(({ replaces }) => replaces === theme.key);
      if (covered || (Number.isNaN(shown.value(feature)) && theme !== this.explorer.theme)) return [];
      const simulated = shown.changed?.(feature);
      const term = themeTitle(theme.label, shown) + (simulated ? ` (${say("simulation")})` : "");
      const fact = [term, valueText(theme, shown, feature), simulated && "changed"];
      return theme.key === "population" ? [fact, ...this.interval(shown.year)] : [fact];
    });
    for (const column of layer.facts) {
      const value = unpack(column.values)[feature];
      if (value !== "" && !Number.isNaN(value)) facts.push([column.label, column.text ? value : formatNumber(value, column)]);
    }
    return facts;
  }

  curvesIn(situation) {
    const { layer, selected } = this.explorer;
    return curvesOf(layer.level, unpack(layer.ids)[selected], situation);
  }

  interval(year) {
    const main = this.curvesIn("total").find(({ role }) => role === "main");
    const at = main?.low ? main.years.indexOf(year) : -1;
    if (at < 0 || !(main.low[at] < main.high[at])) return [];
    return [[say("interval"), say("between", { low: formatNumber(main.low[at]), high: formatNumber(main.high[at]) })]];
  }

  drawCurves(width) {
    const { layer, selected, simulation } = this.explorer;
    const situations = SITUATIONS.filter((situation) => this.curvesIn(situation).length);
    if (!situations.length) return;
    if (!situations.includes(this.situation)) this.situation = "total";
    const [chart, numbers] = [html("div", { class: "chart" }), html("div")];
    const title = say("curvesOf", { name: nameOf(layer, selected) });
    const people = layer.saturation && (simulation?.saturation(layer, selected) ?? unpack(layer.saturation)[selected]);
    const saturation = { people, situation: layer.urbanSaturation && unpack(layer.urbanSaturation)[selected] ? "urban" : "total" };
    const view = layer.level === "sector" && this.curvesIn("total").some(({ role }) => role === "scenario") ? "scenarios" : "methods";
    const show = (situation) => {
      this.situation = situation;
      const id = unpack(layer.ids)[selected];
      drawChart(chart, unitChart({ level: layer.level, id, situation, title, saturation, show: view }), width);
      fill(numbers, newTable(`${layer.key}-${id}-${situation}`, title, unitColumns(this.curvesIn(situation))).figure);
    };
    const choice = (situation) => {
      const input = html("input", { type: "radio", name: "situation", value: situation, checked: situation === this.situation, onchange: () => show(situation) });
      return html("label", {}, input, say(situation));
    };
    fill(
      this.curves,
      situations.length > 1 && html("div", { class: "choices", role: "radiogroup", "aria-label": say("situation") }, situations.map(choice)),
      chart,
      html("details", {}, html("summary", {}, say("everyYear")), numbers),
    );
    show(this.situation);
  }

  equations() {
    const { layer, selected } = this.explorer;
    if (!layer.fits) return null;
    const [features, labels, equations, notes] = ["features", "labels", "equations", "notes"].map((name) => unpack(layer.fits[name]));
    const entries = range(features.length)
      .filter((row) => features[row] === selected)
      .map((row) => html("li", {}, html("b", {}, labels[row]), html("span", { class: "equation" }, raised(equations[row])), notes[row]));
    return entries.length > 0 && html("details", {}, html("summary", {}, say("equations")), html("ul", { class: "fits" }, entries));
  }
}
