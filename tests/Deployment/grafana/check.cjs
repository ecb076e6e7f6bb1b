// Checks the dashboards named on the command line against Grafana's types, units and transformations.
require("global-jsdom/register");
const assert = require("node:assert/strict");
const fs = require("node:fs");
const grafana = require("@grafana/data");
const { lastValueFrom } = require("rxjs");

const kinds = { gauge: "Gauge", stat: "Stat", table: "Table", timeseries: "TimeSeries", trend: "Trend" };
const dashboards = process.argv.slice(2).map((path) => JSON.parse(fs.readFileSync(path, "utf8")));
const panels = dashboards.flatMap((dashboard) => dashboard.panels);

// Each dashboard becomes a TypeScript value, for the compiler to judge. Grafana fills in what a file leaves
// out, and JSON writes the members of an enum as strings, so the types are loosened in those two ways.
fs.writeFileSync(
  "dashboards.ts",
  [
    `import type { Dashboard, Panel } from "@grafana/schema";`,
    ...Object.entries(kinds).map(
      ([kind, name]) =>
        `import type * as ${kind} from "@grafana/schema/dist/esm/raw/composable/${kind}/panelcfg/x/${name}PanelCfg_types.gen.js";`,
    ),
    "type Json<T> = T extends string ? `${T}` : T extends (infer E)[] ? Json<E>[] : T extends object ? { [K in keyof T]?: Json<T[K]> } : T;",
    ...dashboards.map((dashboard) => `(${JSON.stringify({ ...dashboard, panels: [] }, null, 1)}) satisfies Json<Dashboard>;`),
    ...panels.flatMap(({ options, ...panel }) => [
      `(${JSON.stringify(panel, null, 1)}) satisfies Json<Panel>;`,
      `(${JSON.stringify(options ?? {})}) satisfies Json<${panel.type}.Options>;`,
      ...(panel.fieldConfig.defaults.custom
        ? [`(${JSON.stringify(panel.fieldConfig.defaults.custom)}) satisfies Json<${panel.type}.FieldConfig>;`]
        : []),
    ]),
  ].join("\n"),
);

const units = grafana.getValueFormatterIndex();
for (const { title, fieldConfig } of panels) {
  const { unit } = fieldConfig.defaults;
  assert(unit === undefined || unit in units, `${title}: Grafana has no unit '${unit}'.`);
}

// A panel of learning curves must turn its query's rows into one line for each trial, over ascending epochs.
async function checkCurves({ title, transformations, options }) {
  const rows = grafana.toDataFrame([
    { epoch: 2, trial: "a", value: 0.6 },
    { epoch: 2, trial: "b", value: 0.5 },
    { epoch: 10, trial: "a", value: 0.8 },
  ]);
  const [frame] = await lastValueFrom(grafana.transformDataFrame(transformations, [rows]));
  assert.deepEqual(
    frame.fields.map(({ name, type, values }) => [name, type, values]),
    [
      [options.xField, "number", [2, 10]],
      ["a", "number", [0.6, 0.8]],
      ["b", "number", [0.5, null]],
    ],
    title,
  );
}

grafana.standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(grafana.standardTransformers))].map((transformation) => ({ id: transformation.id, name: transformation.name, transformation })),
);
const curves = panels.filter((panel) => panel.type === "trend");
assert(curves.length > 0, "No panel shows learning curves.");
Promise.all(curves.map(checkCurves));
