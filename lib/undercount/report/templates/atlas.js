// The atlas. `state` says what is shown, the address bar mirrors it, and draw() makes the page agree with it.
const $ = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const data = JSON.parse($("#data").textContent);
const places = new Map(data.places.map((place) => [place.code, place]));

// Figures, worded as in undercount.words.
const percent = (share) => (share > 0 && share < 1e-4 ? "<0.01%" : `${(100 * share).toFixed(share > 0 && share < 0.01 ? 2 : 1)}%`);
const ratio = (value) => (value > 0 && value < 0.01 ? "<0.01" : value.toFixed(2));
const number = new Intl.NumberFormat("en-GB").format;
const [DAYS, MONTHS] = ["numeric", undefined].map((day) => new Intl.DateTimeFormat("en-GB", { day, month: "long", year: "numeric", timeZone: "UTC" }));
const day = (iso) => DAYS.format(new Date(iso));
const monthName = (iso) => MONTHS.format(new Date(iso));

const COLOURS = ["#fdf0c2", "#fed799", "#feb97f", "#fc9467", "#f46f5c", "#dd4d68", "#b73779", "#8c2981", "#621980", "#35106a"];
const WHITE_STRIPES_FROM = 3, WHITE_TEXT_FROM = 5; // among the colours
// An interval earns a level of stripes for each limit that its width passes.
const IN_POINTS = { width: (low, high) => high - low, limits: [0.2, 0.5], key: ["Uncertain: an interval over 20 points wide", "Very uncertain: over 50 points"] };
const IN_TIMES = { width: (low, high) => high / low, limits: [3, 6], key: ["Uncertain: a high end over 3 times the low", "Very uncertain: over 6 times"] };
const BOUNDS = ["central", "low", "high"];
// In the order of a month's figures. `steps` are where each colour begins.
const MEASURES = {
  ever_infected: { form: percent, tick: (share) => `${Math.round(100 * share)}%`, unit: "ever infected", doubt: IN_POINTS,
    title: "Share of people ever infected", steps: [0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9] },
  infections_per_person: { form: ratio, tick: number, unit: "infections per person", doubt: IN_TIMES,
    title: "Infections per person, reinfections included", steps: [0, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2] },
  infections_per_case: { form: number, tick: number, unit: "infections per case", doubt: IN_TIMES,
    title: "Infections for each reported case", steps: [1, 2, 3, 5, 10, 20, 50, 100, 200, 500] },
};
const KINDS = { world: "All countries", country: "Country", nation: "Part of the United Kingdom", state: "US state", territory: "US territory" };
const CHOICES = {
  place: [...places.keys()],
  month: [...data.months].reverse(),
  measure: Object.keys(MEASURES),
  view: all(".map").map((map) => map.dataset.view),
  bound: BOUNDS,
};
const state = {};
let charts;

/** A place in a month: its figures, which are its last if the counts have stopped, and its known gaps. */
function reading(place, month = state.month) {
  const stopped = Boolean(place.last) && place.last.slice(0, 7) < month;
  const [date, ...cells] = place.months[stopped ? place.last.slice(0, 7) : month] ?? [];
  const figures = CHOICES.measure.map((name, i) => [name, cells[3 * i] == null ? null : cells.slice(3 * i, 3 * i + 3)]);
  const gaps = place.gaps.filter(([since]) => since.slice(0, 7) <= month).map(([, note]) => note);
  return { ...place, ...Object.fromEntries(figures), date, stopped, gaps };
}

const range = (row, measure) => row[measure].slice(1).map(MEASURES[measure].form).join(" to ");
const central = (row, measure) => MEASURES[measure].form(row[measure][0]);
const figure = (row, measure) => (row[measure] ? `${central(row, measure)} (${range(row, measure)})` : "no estimate");
const warnings = (row) => [row.stopped && `Counts stopped on ${day(row.date)}.`, row.gaps.length && "Too low: the counts miss a wave."].filter(Boolean);

/** An element. Strings among its children stay text. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function drawMap() {
  const { form, steps, tick, title, doubt } = MEASURES[state.measure];
  const end = state.bound === "central" ? "" : `: the ${state.bound} end of each interval`;
  $("#caption").textContent = `${title}, by ${monthName(state.month)}${end}`;
  $("#scale").replaceChildren(...steps.map((step, i) => make("span", { style: `border-color: ${COLOURS[i]}` }, tick(step))));
  all(".doubt").forEach((key, i) => (key.textContent = doubt.key[i]));
  for (const map of all(".map")) map.toggleAttribute("hidden", map.dataset.view !== state.view);
  for (const shape of all(".map:not([hidden]) [data-code]")) {
    const place = places.get(shape.dataset.code), row = place ? reading(place) : {};
    const value = row.stopped ? null : row[state.measure]?.[BOUNDS.indexOf(state.bound)];
    const [tooltip, , stripes, , caption] = shape.children; // only the large tiles of the US have a caption
    shape.setAttribute("class", row.stopped ? "stopped" : value == null ? "none" : "");
    shape.removeAttribute("style");
    stripes.setAttribute("fill", "none");
    if (place) tooltip.textContent = [`${row.name}: ${figure(row, state.measure)}`, ...warnings(row)].join("\n");
    if (caption) caption.textContent = value == null ? "" : form(value);
    if (value == null) continue;
    const step = Math.max(steps.findLastIndex((from) => value >= from), 0);
    const level = doubt.limits.filter((limit) => doubt.width(...row[state.measure].slice(1)) > limit).length;
    shape.setAttribute("style", `--fill: ${COLOURS[step]}; color: ${step >= WHITE_TEXT_FROM ? "#fff" : "#1c1c1c"}`);
    if (level) stripes.setAttribute("fill", `url(#${step >= WHITE_STRIPES_FROM ? "light" : "dark"}${level})`);
  }
  for (const badge of all("[data-gap]")) badge.toggleAttribute("hidden", !reading(places.get(badge.dataset.gap)).gaps.length);
  $(".map:not([hidden]) .chosen").setAttribute("href", `#${state.view}-${state.place}`);
}

function answer(row) {
  if (!row.date) return row.last ? `Its counts begin in ${monthName(Object.keys(row.months)[0])}.` : `There is no estimate. ${row.caveats.join(" ")}`;
  const perCase = row.infections_per_case ? `, or about ${central(row, "infections_per_case")} for each reported case` : "";
  return `By ${day(row.date)}, about ${central(row, "ever_infected")} of people had been infected at least once ` +
    `(95% interval: ${range(row, "ever_infected")}). With reinfections, there had been ` +
    `${central(row, "infections_per_person")} infections per person${perCase}.`;
}

function drawPlace() {
  const row = reading(places.get(state.place)), isWorld = row.code === data.world, known = row[state.measure];
  const stop = row.stopped ? [`Its counts stopped on ${day(row.date)}, so later infections are missing.`] : [];
  // The world has several gaps, so it names them beside its figure, and gives them in full among its caveats.
  const missed = data.places.filter((place) => place.kind === "country" && reading(place).gaps.length).map((place) => place.name);
  const gaps = isWorld && missed.length ? [`Too low: the counts miss waves in ${new Intl.ListFormat("en-GB").format(missed)}.`] : row.gaps;
  const caveats = isWorld ? [...row.gaps, ...row.caveats] : row.caveats;
  const selector = isWorld ? "countries" : row.code;
  document.title = `${row.name}: ${$("h1").textContent}`;
  $("#name").textContent = row.name;
  $("#about").textContent = [KINDS[row.kind], row.people && `${row.people} people`].filter(Boolean).join(" · ");
  $("#headline strong").textContent = known ? central(row, state.measure) : "";
  $("#headline span").textContent = known ? `${MEASURES[state.measure].unit} (${range(row, state.measure).replaceAll(" ", "\u00a0")})` : "";
  $("#answer").textContent = answer(row);
  $("#gaps").replaceChildren(...[...gaps, ...stop].map((note) => make("p", { className: "caveat" }, note)));
  $("#trust").textContent = `${row.name}: how far to trust the estimate`;
  $("#tested").textContent = row.tested;
  $("#caveats").replaceChildren(...caveats.map((text) => make("li", {}, text)));
  $("#report").textContent = `undercount report ${selector} --as-of latest`;
  $("#estimate").textContent = `undercount estimate ${selector} --as-of latest --method combined --out estimates.csv`;
  $("#back").hidden = isWorld;
  $("#summed").hidden = !isWorld;
  $(".notes").hidden = $("#curve").hidden = $("#band").hidden = !row.last;
}

function drawCurve() {
  if (!charts) return;
  const place = places.get(state.place), model = (name) => charts.get_model_by_name(name);
  const rows = Object.keys(place.months).map((month) => reading(place, month)).filter((row) => row[state.measure]);
  model("months").data = {
    day: rows.map((row) => Date.parse(row.date)),
    text: rows.map((row) => `${day(row.date)}: ${figure(row, state.measure)}`),
    ...Object.fromEntries(BOUNDS.map((bound, i) => [bound, rows.map((row) => row[state.measure][i])])),
  };
  model("chosen").location = Date.parse(reading(place).date ?? state.month);
  for (const measure of CHOICES.measure) model(measure).visible = measure === state.measure;
}

const alphabet = new Intl.Collator("en");

/** Every place in the month, in the order that the table's headings say. Those with no figure come last. */
function sortedRows() {
  const heading = $("[aria-sort]"), sign = heading.ariaSort === "ascending" ? 1 : -1;
  const key = (row) => [row[heading.dataset.sort]].flat()[0];
  const compare = (a, b) => (a == null) - (b == null) || sign * (typeof a === "string" ? alphabet.compare(a, b) : a - b);
  return data.places.map((place) => reading(place)).sort((a, b) => compare(key(a), key(b)));
}

const label = (place) => (place.code.startsWith("US-") ? `${place.name} (US)` : place.name);

function drawTable() {
  const cell = (row, measure) => (row[measure] ? [central(row, measure), " ", make("small", {}, `(${range(row, measure)})`)] : ["–"]);
  const link = (row) => make("a", { href: address({ place: row.code }), onclick: (event) => choose(row.code, event) }, label(row));
  $("#listing").textContent = `Every place, by ${monthName(state.month)}`;
  $("#rows tbody").replaceChildren(...sortedRows().map((row) => make("tr", {},
    make("th", { scope: "row" }, link(row), make("small", {}, warnings(row).join(" "))),
    make("td", { className: "wide" }, row.people ?? "–"),
    ...CHOICES.measure.map((measure) => make("td", {}, ...cell(row, measure))))));
}

function save() {
  // As in undercount.files.as_text: a spreadsheet must not take text for a formula.
  const quoted = (text) => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  const head = ["region", "name", "kind", "population", "date", ...CHOICES.measure.flatMap((name) => [name, `${name}_low`, `${name}_high`]), "stopped", "notes"];
  const rows = sortedRows().map((row) => [row.code, row.name, row.kind, row.population, row.date,
    ...CHOICES.measure.flatMap((measure) => row[measure] ?? [null, null, null]), row.stopped, [...row.gaps, ...row.caveats].join(" ")]);
  const lines = [head, ...rows].map((row) => row.map((cell) => (typeof cell === "string" ? quoted(cell) : cell)).join(",") + "\n");
  const file = new Blob(["\ufeff", ...lines], { type: "text/csv" }); // the mark tells Excel that this is UTF-8
  make("a", { href: URL.createObjectURL(file), download: `undercount-${state.month}.csv` }).click();
}

const address = (changes) => `#${new URLSearchParams({ ...state, ...changes })}`;
const shapeOf = (code, view) => document.getElementById(`${view}-${code}`)?.parentNode;
/** The preferred map if it shows the place, or else the first that does. */
const viewOf = (code, preferred) => [preferred, ...CHOICES.view].find((view) => shapeOf(code, view)) ?? preferred;

function draw(changes) {
  Object.assign(state, changes);
  for (const radio of all("[type=radio]")) radio.checked = state[radio.name] === radio.value;
  $("#bound").value = state.bound;
  $("#month").value = data.months.indexOf(state.month);
  $("#month").ariaValueText = $("#when").value = monthName(state.month);
  for (const part of [drawMap, drawPlace, drawCurve]) part();
}

function change(changes) {
  draw(changes);
  drawTable();
  history.replaceState(null, "", address());
}

const reveal = () => $("#answer").scrollIntoView({ block: "nearest" }); // on a phone it lies below the map

/** Show a place. If a link or a button asked for it, the keyboard's focus follows. */
function choose(code, event) {
  change({ place: code, view: viewOf(code, state.view) });
  event?.preventDefault();
  if (event) $("#name").focus();
  reveal();
}

/** Whatever in the address is missing or makes no sense takes its first choice. */
function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const [name, choices] of Object.entries(CHOICES)) state[name] = choices.includes(given.get(name)) ? given.get(name) : choices[0];
  if (given.get("view") !== state.view) state.view = viewOf(state.place, state.view);
  draw();
  drawTable();
  if (state.place !== data.world) reveal();
}

function search(event) {
  event.preventDefault();
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  const typed = $("#search").value, wanted = plain(typed);
  const tests = [(name) => name === wanted, (name) => name.startsWith(wanted), (name) => name.includes(wanted)];
  const matching = (test) => data.places.filter((place) => [label(place), place.name, place.code, ...place.aliases].map(plain).some(test));
  const [found, ...others] = (wanted && tests.map(matching).find((hits) => hits.length)) || [];
  const also = others.length ? `Also: ${others.slice(0, 4).map(label).join(", ")}${others.length > 4 ? "…" : "."}` : "";
  $("#hint").textContent = found ? also : `No place is called “${typed}”. Try a country, a US state or England.`;
  if (found) choose(found.code);
}

/** An arrow key moves to the nearest place that lies that way. */
function stepOnMap(event) {
  const [dx, dy] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ?? [];
  if (dx === undefined || event.altKey || event.metaKey) return;
  event.preventDefault();
  const from = shapeOf(state.place, state.view)?.dataset;
  const shapes = all(".map:not([hidden]) [data-code]").map((shape) => shape.dataset).filter(({ code }) => places.has(code));
  const ahead = (to) => (to.x - from.x) * dx + (to.y - from.y) * dy;
  const distance = (to) => ahead(to) + 2 * Math.abs((to.x - from.x) * dy - (to.y - from.y) * dx);
  const [next] = from ? shapes.filter((to) => ahead(to) > 0).sort((a, b) => distance(a) - distance(b)) : shapes;
  if (next) choose(next.code);
}

function sortBy(heading) {
  const order = heading.ariaSort ? heading.ariaSort === "descending" : heading.dataset.sort === "name";
  $("[aria-sort]").removeAttribute("aria-sort");
  heading.ariaSort = order ? "ascending" : "descending";
  drawTable();
}

$("#names").append(...data.places.map(label).sort().map((value) => make("option", { value })));
$("#finder").onsubmit = search;
// Picking a suggestion is as good as pressing Enter. Browsers tell it from typing in these two ways.
$("#search").oninput = (event) => [undefined, "insertReplacementText"].includes(event.inputType) && search(event);
// The table and the address wait until the slider is let go: the one is slow, and Safari rations changes to the other.
$("#month").oninput = (event) => draw({ month: data.months[event.target.value] });
$("#month").onchange = () => change({});
$("#bound").onchange = (event) => change({ bound: event.target.value });
$("#back").onclick = (event) => choose(data.world, event);
$("#save").onclick = save;
for (const radio of all("[type=radio]")) radio.onchange = () => change({ [radio.name]: radio.value });
for (const map of all(".map")) map.onkeydown = stepOnMap;
for (const shape of all("[data-code]")) shape.onclick = () => places.has(shape.dataset.code) && choose(shape.dataset.code);
for (const heading of all("[data-sort]")) heading.onclick = () => sortBy(heading);
window.onhashchange = readAddress;
readAddress();
Bokeh.logger.set_level("error");
Bokeh.embed.embed_item(data.charts, "curve").then(() => {
  [charts] = Bokeh.documents;
  drawCurve();
});
