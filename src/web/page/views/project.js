// One project, with its reason and its sections.

import { get } from "../api.js";
import { projectButtons } from "../edit/decide.js";
import { decisionsOn } from "../ui/decisions.js";
import { h } from "../ui/dom.js";
import { counted, laneLength, money, words } from "../ui/format.js";
import { card, heading, stats } from "../ui/layout.js";
import { packageLink, sectionLink } from "../ui/links.js";
import { banded, flagTags, treatment } from "../ui/marks.js";
import { figures, table } from "../ui/table.js";

/** @param {any} overview @param {any} found @returns {import("../ui/table.js").Column[]} */
function columns(overview, found) {
  return [
    { title: "Section", class: "one-line", cell: (part) => sectionLink(part.section_id) },
    { title: "Where", class: "roomy", cell: (part) => part.name },
    figures("Length", (part) => part.length, { class: "optional unbroken" }),
    { title: overview.scale.label, cell: (part) => banded(overview, part) },
    figures("Cost", (part) => money(part.cost)),
    {
      title: found.period === 1 ? "Reason" : "Flags",
      class: "optional",
      cell: (part) => [part.reason, " ", flagTags(part.flags)],
    },
  ];
}

/** @param {any} bid @returns {import("../ui/dom.js").Content} */
function packageLine({ package_id, projects, cost }) {
  const link = packageLink(package_id);
  return h("p", {}, "In bid package ", link, `: ${counted(projects.length, "project")} costing ${money(cost)}.`);
}

/** @param {import("../route.js").Context} context @returns {Promise<import("../ui/dom.js").Content>} */
export async function project({ overview, parameters, signal }) {
  const found = await get(`projects/${encodeURIComponent(parameters.id ?? "")}`, {}, signal);
  const standing = `${words(found.committed ? "committed" : "advised")} for ${found.year}`;
  return [
    heading(
      found.name,
      [`Project ${found.project_id}`, found.district && `, district ${found.district}`],
      projectButtons(overview, found),
    ),
    stats([
      { id: "treatment", label: "Treatment", value: treatment(overview, found.treatment), detail: standing },
      { id: "total-cost", label: "Cost", value: money(found.cost), detail: "with any mobilisation" },
      { label: "Length", value: found.length, detail: counted(found.sections.length, "section") },
      { label: "Area", value: found.area, detail: laneLength(found.lane_km, 2) },
    ]),
    card("Why", h("p", { id: "reason" }, found.reason), found.package && packageLine(found.package)),
    await decisionsOn(found.sections, signal),
    card("Sections, in order along the road", table(columns(overview, found), found.parts)),
  ];
}
