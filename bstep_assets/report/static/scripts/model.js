// Priors beside posteriors, and covariate trends.

const LONGEST_LABEL = 24;

function drawParameters(node) {
  const rows = DATA.parameters.filter(({ stage, kind }) => stage === node.dataset.stage && kind === node.dataset.kind);
  const intervals = (prefix, tone, offset) => ({
    x: rows.map((row) => row[`${prefix}median`]),
    y: rows.map((_, position) => position + offset),
    mode: "markers",
    marker: { color: colour(tone), size: 8 },
    error_x: {
      array: rows.map((row) => row[`${prefix}upper`] - row[`${prefix}median`]),
      arrayminus: rows.map((row) => row[`${prefix}median`] - row[`${prefix}lower`]),
      symmetric: false,
      color: colour(tone),
      thickness: 2.5,
      width: 0,
    },
    ...hovering(rows.map((row) => row[`${prefix}text`])),
  });
  const shortened = ({ label }) => (label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label);
  node.style.height = `${44 * rows.length + 40}px`;
  return plot(node, [intervals("prior_", "grey", -0.15), intervals("", "blue", 0.15)], {
    xaxis: { zeroline: true, zerolinecolor: colour("grey"), rangemode: "tozero" },
    yaxis: {
      tickvals: rows.map((_, position) => position),
      ticktext: rows.map(shortened).map(asChartText),
      range: [rows.length - 0.5, -0.5],
      showgrid: false,
    },
    hovermode: "closest",
  });
}

function drawCovariate(node) {
  const { rows } = DATA.covariates[node.dataset.covariate];
  const column = (name) => rows.map((row) => row[name]);
  const blue = colour("blue");
  const fills = rows.map((row) => (parseInt(row.flagged) > 50 ? "white" : blue));
  const median = {
    x: column("year"),
    y: column("median"),
    mode: "lines+markers",
    line: { color: blue, width: 1.5 },
    marker: { size: 6, color: fills, line: { color: blue, width: 1.2 } },
    ...hovering(rows.map((row) => `${row.year}: ${row.median ?? MISSING}; ${row.flagged} flagged`)),
  };
  return plot(node, [...band(column("year"), column("lower_quartile"), column("upper_quartile")), median], {
    xaxis: yearAxis(column("year")),
    yaxis: { rangemode: "tozero" },
    hovermode: "closest",
  });
}

const drawModel = () =>
  Promise.all([...all("[data-stage]").map(drawParameters), ...all("[data-covariate]").map(drawCovariate)]);
