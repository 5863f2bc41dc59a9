// A finished run, from the data inside the page.

const report = embeddedData();
const page = new RunPage(report.run);

function showLinkedPhase() {
  const linked = /^#phase-(\d+)$/.exec(location.hash);
  const firstFailed = report.run.phases.findIndex((phase) => !phase.ok);
  page.pinned = linked ? Number(linked[1]) : Math.max(firstFailed, 0);
  page.render();
}

page.showOutcome();
showLinkedPhase();
window.addEventListener("hashchange", showLinkedPhase);
byId("appendix").append(element("div", { className: "tables" }, ...report.tables.map(tableCard)));
if (report.figures.length) byId("appendix").append(figuresCard(report.figures));
