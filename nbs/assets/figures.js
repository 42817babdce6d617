// Draw each plotly figure from the JSON that the site builder left in its place.
for (const source of document.querySelectorAll(".plotly-figure > script")) {
  const figure = JSON.parse(source.textContent);
  const holder = source.parentElement;
  figure.config = { displaylogo: false, responsive: true, ...figure.config };
  Plotly.newPlot(holder, figure).then(() => holder.classList.add("drawn"));
}
