// What this browser remembers: language, theme and the operator's name.

const thisVisit = new Map(); // a kiosk may forbid storage

export function preference(name) {
  try {
    return thisVisit.get(name) ?? localStorage.getItem(`orsat.${name}`);
  } catch {
    return null;
  }
}

export function prefer(name, value) {
  thisVisit.set(name, value);
  try {
    localStorage.setItem(`orsat.${name}`, value);
  } catch {
    // remembered until the page is closed
  }
}

export function applyTheme() {
  const asked = new URLSearchParams(location.search).get("theme");
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.theme = asked ?? preference("theme") ?? system;
}
