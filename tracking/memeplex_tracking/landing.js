// Runs before MLflow's own scripts. landing.py puts VIEWS ahead of it: [experiment's id, mark, state] for each.

function rememberViews() {
  localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
  localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
  localStorage["mlflow.home.getting-started.collapsed_v1"] ??= "true";
  for (const [id, mark, state] of VIEWS) {
    if (localStorage[`memeplex.view.${id}`] === mark) continue;
    const key = `MLflowLocalStorage-1.1-ExperimentPage-${JSON.stringify([id])}-ReactComponentState`;
    localStorage[key] = JSON.stringify(state);
    localStorage[`memeplex.view.${id}`] = mark;
  }
}

// MLflow's legend lists every row of the table as "RUN (METRIC)", so the chart of one problem would name the
// runs of all the others. Entries are only marked for the style below, since React owns their text.
function mendLegends() {
  for (const card of document.querySelectorAll("[data-testid='experiment-view-compare-runs-card']")) {
    const lines = card.querySelector(".js-plotly-plot")?.data?.filter(line => line.name && line.x?.length) ?? [];
    const metrics = new Set(lines.map(line => line.metricKey));
    const [metric] = metrics;
    const ending = metrics.size === 1 && metric ? ` (${metric})` : null;
    const drawn = [...new Set(lines.map(line => line.name))];
    const problem = drawn[0]?.match(/ on .*/)?.[0] ?? ""; // the legend has two lines, so spare them this
    const spared = drawn.length > 1 && drawn.every(run => run.endsWith(problem)) ? problem.length : 0;
    for (const label of card.querySelectorAll("svg + span")) {
      if (ending && label.textContent.endsWith(ending)) {
        const run = label.textContent.slice(0, -ending.length);
        label.dataset.run = drawn.includes(run) ? run.slice(0, run.length - spared) : "";
      } else delete label.dataset.run;
    }
  }
}

// MLflow has no layout for a phone: its charts, and every column but the names, would be out of reach. So it
// is laid out as on a small laptop, to be zoomed. The report has such a layout, and gets the whole screen.
let isSideBarFolded = false;
function fitPhone() {
  const isReport = /\/artifacts\/report\.html/.test(location.hash); // not by its frame: a resize remakes that
  const width = isReport ? "width=device-width, initial-scale=1" : "width=1000";
  const viewport = document.querySelector("meta[name=viewport]");
  document.documentElement.dataset.phone = isReport ? "report" : "zoomed";
  if (viewport.content !== width) viewport.content = width;
  const toggle = document.querySelector("[data-component-id='mlflow_header.toggle_sidebar_button']");
  if (toggle && !isSideBarFolded) {
    isSideBarFolded = true;
    toggle.click();
  }
}

document.head.appendChild(document.createElement("style")).textContent = `
  div:has(> span[data-run=""]) { display: none !important; }
  span[data-run] { font-size: 0 !important; line-height: 0 !important; }
  span[data-run]::before { content: attr(data-run); font-size: 12px; line-height: 16px; }
  [data-phone=zoomed] body { min-width: 1000px; }
  [data-phone=report] iframe {
    position: fixed !important; inset: 0; width: 100vw !important; height: 100dvh !important;
    z-index: 9999; background: white;
  }`;

const isPhone = innerWidth < 700;
let isDue = false;
new MutationObserver(() => {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    mendLegends();
    if (isPhone) fitPhone();
  });
}).observe(document, {childList: true, characterData: true, subtree: true});
rememberViews();
