// Several runs side by side, from the data inside the page.

const comparison = embeddedData();

setHeader(comparison.title, comparison.facts);
setStatus(comparison.verdict, comparison.tone);
setBanner(comparison.caveat);
byId("runs").append(tableCard(comparison.table));
const charts = comparison.charts.map((chart) => new ChartView(byId("more-charts"), chart, (phase) => {
  for (const view of charts) view.select(phase);
}));
if (comparison.figures.length) byId("appendix").append(figuresCard(comparison.figures));
