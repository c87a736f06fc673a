// Starting the page, and fitting it to a window or to paper.

const PRINTED_WIDTHS = { whole: 680, half: 328 };

function followLinks(explorer) {
  document.addEventListener("click", (event) => {
    const link = event.target.closest("main a[href^='#'], nav a[href^='#']");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
    const { layer, theme } = link.dataset;
    // A plain link would wipe the reader's view from the address.
    if (!layer) unfold(byId(link.hash.slice(1)));
    if (!layer && !location.hash.includes("=")) return;
    event.preventDefault();
    const section = layer ? "map" : link.hash.slice(1);
    if (layer) Object.assign(explorer, { year: Infinity }).show(layer, theme);
    else explorer?.remember(section);
    goTo(section);
  });
}

function unfold(node) {
  for (; (node = node?.closest("details")); node = node.parentElement) node.open = true;
}

function goTo(id) {
  const target = byId(id);
  unfold(target);
  target?.scrollIntoView();
  target?.focus({ preventScroll: true });
}

async function drawStillMaps() {
  for (const canvas of document.querySelectorAll("canvas[data-theme]")) {
    await new Promise((resume) => setTimeout(resume));
    drawStillMap(canvas);
  }
}

function fitToPaperAndWindow(explorer, tables) {
  const appendix = byId("appendix");
  let closed;
  appendix?.addEventListener("toggle", drawStillMaps);
  const fitWindow = () => {
    explorer?.panel.draw();
    drawStillMaps();
  };
  window.addEventListener("beforeprint", () => {
    closed ||= appendix?.open === false;
    if (closed) appendix.open = true;
    // The text has its own maps: this one is printed only if the reader has set it to a view.
    byId("map")?.classList.toggle("on-screen", !location.hash.includes("="));
    tables.forEach((table) => table.print(true));
    document.querySelectorAll("canvas[data-theme]").forEach((canvas) => drawStillMap(canvas, PRINTED_WIDTHS.whole));
    explorer?.view?.print(byId("printed-map"));
    explorer?.panel.draw({ width: PRINTED_WIDTHS.half });
  });
  window.addEventListener("afterprint", () => {
    if (closed) appendix.open = closed = false;
    tables.forEach((table) => table.print(false));
    fitWindow();
  });
  let width = window.innerWidth;
  let timer;
  window.addEventListener("resize", () => {
    if (window.innerWidth === width) return; // a phone's bars slide in and out as it scrolls
    width = window.innerWidth;
    clearTimeout(timer);
    timer = setTimeout(fitWindow, 150);
  });
}

function showFailure(error) {
  document.querySelectorAll(".needs-script").forEach((node) => (node.hidden = true));
  byId("failure").hidden = false;
  throw error;
}

async function start(map) {
  await loadReport();
  const explorer = report.layers.length ? new Explorer(map) : null;
  const tables = startTables(explorer);
  followLinks(explorer);
  fitToPaperAndWindow(explorer, tables);
  await drawStillMaps();
  goTo(readAddress()?.section ?? location.hash.slice(1));
  document.documentElement.dataset.ready = true;
}
