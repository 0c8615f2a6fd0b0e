// Addresses of pages. Ids travel in the query, since they may hold any character.

import { url } from "./api.js";

export const link = (page, query) => url(`#/${page}`, query);
export const boilerLink = (page, site, boiler) => link(page, { site: site.id, boiler: boiler.id });

export function currentRoute() {
  const [page, query] = location.hash.replace(/^#\/?/, "").split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), page: page || "overview" };
}
