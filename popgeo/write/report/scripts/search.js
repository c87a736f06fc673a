// Finding a place by name or code, whatever its case or accents.

const MOST_MATCHES = 8;

function matchesOf(query, firstLayer) {
  const wanted = folded(query);
  const ranks = [[], [], []]; // the whole name, its start, anywhere in it
  if (!wanted) return [];
  for (const layer of new Set([firstLayer, ...report.layers])) {
    const ids = unpack(layer.ids);
    layer.searchable ??= range(layer.count).map((feature) => folded(nameOf(layer, feature)));
    layer.searchable.forEach((name, feature) => {
      const at = name.indexOf(wanted);
      const whole = name === wanted || name.startsWith(`${wanted}/`) || ids[feature] === query.trim();
      const rank = ranks[whole ? 0 : at === 0 ? 1 : 2];
      if ((whole || at >= 0) && rank.length < MOST_MATCHES) rank.push({ layer, feature });
    });
  }
  return ranks.flat().slice(0, MOST_MATCHES);
}

// With its state where there are several, since many municipalities share a name.
function nameOf(layer, feature) {
  const state = layer.states && unpack(layer.states)[feature];
  return unpack(layer.names)[feature] + (state ? `/${state}` : "");
}

function startSearch(currentLayer, onChoose) {
  const [input, list, status] = ["search", "matches", "search-status"].map(byId);
  let matches = [];
  let active = 0;

  function show() {
    const option = ({ layer, feature }, i) =>
      html(
        "li",
        { role: "option", id: `match-${i}`, "aria-selected": String(i === active), onclick: () => choose(i) },
        nameOf(layer, feature),
        report.layers.length > 1 && html("small", {}, layer.label),
      );
    fill(list, matches.map(option)).hidden = !matches.length;
    input.setAttribute("aria-expanded", matches.length > 0);
    if (matches.length) input.setAttribute("aria-activedescendant", `match-${active}`);
    else input.removeAttribute("aria-activedescendant");
  }

  function offer(found, fruitless = false) {
    [matches, active] = [found, 0];
    status.textContent = fruitless ? say("nothingFound") : "";
    show();
  }

  function choose(i) {
    const { layer, feature } = matches[i];
    input.value = "";
    offer([]);
    onChoose(layer.key, feature);
  }

  input.addEventListener("input", () => {
    const found = matchesOf(input.value, currentLayer());
    offer(found, !found.length && input.value.trim() !== "");
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") offer([]);
    if (!matches.length || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!step) return choose(active);
    active = (active + step + matches.length) % matches.length;
    show();
  });
  input.addEventListener("blur", () => offer([]));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the box
}
