// What if a zoning class had another density? Ps changes by area × occupancy × the change.
// People stay where the study put them.

const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

class Simulation {
  constructor(model, onChange) {
    Object.assign(this, { model, onChange });
    this.densities = new Map(); // the reader's, by the class's position
    this.changes = {};
    this.totalChange = 0;
    this.rows = [...byId("what-if").querySelectorAll("tbody tr")];
    this.inputs = this.rows.map((row) => row.querySelector("input"));
    this.inputs.forEach((input, position) => input.addEventListener("input", () => this.read(position)));
    for (const button of document.querySelectorAll("[data-reset]")) {
      button.addEventListener("click", () => {
        this.set([]);
        onChange();
      });
    }
    this.set([]);
  }

  get active() {
    return this.densities.size > 0;
  }

  // [class name, density] for each that the reader changed.
  get entries() {
    return [...this.densities].map(([position, density]) => [this.model.classes[position], density]);
  }

  set(entries) {
    const given = new Map(entries);
    this.densities.clear();
    this.inputs.forEach((input, position) => {
      const density = given.get(this.model.classes[position]);
      input.value = typedNumber(this.allows(density) ? density : input.defaultValue);
      this.accept(position);
    });
    this.update();
  }

  allows(density) {
    return density >= 0 && density <= this.model.mostDensity;
  }

  accept(position) {
    const input = this.inputs[position];
    const density = parseNumber(input.value);
    const valid = this.allows(density);
    input.setAttribute("aria-invalid", !valid);
    if (valid && density !== Number(input.defaultValue)) this.densities.set(position, density);
    else this.densities.delete(position);
  }

  read(position) {
    this.accept(position);
    this.update();
    this.onChange();
  }

  // The box holds the land-use table's density, of which only a part is reached.
  reached(position) {
    return this.densities.get(position) * this.model.occupancies[position];
  }

  // Polygons with densities of their own keep their proportions within the class.
  changeOf({ feature, zoneClass, area, density }, count, perHectare = (people) => people) {
    const change = new Float64Array(count);
    const [features, areas, own] = [feature, area, density].map(unpack);
    unpack(zoneClass).forEach((position, piece) => {
      if (!this.densities.has(position)) return;
      change[features[piece]] += areas[piece] * (perHectare(this.densityOf(position, own[piece])) - perHectare(own[piece]));
    });
    return change;
  }

  densityOf(position, own) {
    if (!this.densities.has(position)) return own;
    const [mean, wanted] = [this.model.densities[position], this.reached(position)];
    return mean > 0 ? (own * wanted) / mean : wanted;
  }

  // The total is rounded as a new run rounds it, and the largest class that changed makes it up.
  wholeSaturations() {
    const { areas, densities, saturations } = this.model;
    const changed = (position) => this.densities.has(position);
    const exact = areas.map((area, position) => area * (changed(position) ? this.reached(position) : densities[position]));
    const whole = saturations.map((people, position) => (changed(position) ? Math.round(exact[position]) : people));
    const [largest] = [...this.densities.keys()].sort((a, b) => whole[b] - whole[a]);
    if (whole[largest] > 0) whole[largest] = Math.max(0, whole[largest] + Math.round(sumOf(exact)) - sumOf(whole));
    return whole;
  }

  update() {
    const { model } = this;
    const saturations = this.wholeSaturations();
    this.totalChange = sumOf(saturations) - sumOf(model.saturations);
    this.rows.forEach((row, position) => {
      const changed = this.densities.has(position);
      const [before, now] = [model.saturations[position], saturations[position]];
      row.classList.toggle("changed", changed);
      row.querySelector(".saturation").textContent = formatNumber(now);
      row.querySelector(".change").textContent = changed ? formatChange(now - before) : "";
    });
    this.changes = {};
    for (const [key, pieces] of Object.entries(this.active ? model.pieces : {})) {
      if (layerNamed(key)) this.changes[key] = this.changeOf(pieces, layerNamed(key).count);
    }
    const inhabited = (people) => Number(people > 0);
    this.habitableChange = this.changes.sectors && this.changeOf(model.pieces.sectors, layerNamed("sectors").count, inhabited);
    if (this.active && model.place >= 0 && layerNamed("places")) {
      this.changes.places = new Float64Array(layerNamed("places").count);
      this.changes.places[model.place] = this.totalChange;
    }
    this.summarise();
  }

  summarise() {
    const { saturations, city, mostDensity } = this.model;
    const before = sumOf(saturations);
    const now = before + this.totalChange;
    const figures = { people: formatNumber(now), change: formatChange(this.totalChange), before: formatNumber(before) };
    const sentences = [say(this.active ? "simulatedTotal" : "studyTotal", figures)];
    if (this.active && city?.followsZoning) sentences.push(say("projectionStays"));
    else if (city && now > 0) {
      const share = formatNumber((100 * city.people) / now, { decimals: 1 });
      sentences.push(say("cityOccupancy", { share, year: yearName(city.year) }));
    }
    const invalid = this.inputs.some((input) => input.getAttribute("aria-invalid") === "true");
    byId("what-if-fault").textContent = invalid ? say("badDensity", { most: formatNumber(mostDensity) }) : "";
    byId("what-if-total").textContent = sentences.join(" ");
    byId("simulated-total").textContent = sentences.slice(0, city?.followsZoning ? 2 : 1).join(" ");
    byId("simulated").hidden = !this.active;
  }

  follows(layer, theme) {
    return layer.key in this.changes && ["saturation", "saturation_density", "occupancy"].includes(theme.key);
  }

  saturation(layer, feature) {
    return Math.max(0, Math.round(unpack(layer.saturation)[feature] + (this.changes[layer.key]?.[feature] ?? 0)));
  }

  // As `reading`, with the features that the changes reach worked out again.
  reading(layer, theme, year) {
    const study = reading(theme, year);
    if (!this.follows(layer, theme)) return study;
    const pieces = this.model.pieces[layer.key];
    const people = theme.key === "occupancy" && reading({ years: theme.years, values: layer.occupants }, year).value;
    const simulated = (feature) => {
      const saturation = this.saturation(layer, feature);
      if (theme.key === "saturation") return saturation;
      if (people) return saturation > 0 ? (100 * people(feature)) / saturation : NaN;
      if (layer.key === "sectors") {
        return saturation > 0 ? saturation / (unpack(layer.habitableArea)[feature] + this.habitableChange[feature]) : NaN;
      }
      return this.densityOf(unpack(pieces.zoneClass)[feature], unpack(pieces.density)[feature]);
    };
    const changed = (feature) => this.changes[layer.key][feature] !== 0;
    const classify = (value) => (Number.isNaN(value) ? -1 : theme.breaks.filter((limit) => limit <= value).length);
    return {
      year: study.year,
      changed,
      value: (feature) => (changed(feature) ? simulated(feature) : study.value(feature)),
      classOf: (feature) => (changed(feature) ? classify(simulated(feature)) : study.classOf(feature)),
    };
  }
}
