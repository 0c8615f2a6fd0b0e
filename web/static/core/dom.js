// Building and updating elements. Strings only ever become text nodes, never markup.

const HANDLERS = ["onclick", "onchange", "oninput", "onsubmit", "onclose"];
const SVG_TAGS = ["svg", "g", "path", "line", "circle", "rect", "text", "polyline"];

/** An element from "tag.class.class", optional attributes, and children. */
export function h(name, ...rest) {
  const [tag, ...classes] = name.split(".");
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key === "class") classes.push(...[value].flat().filter(Boolean));
    else if (key === "style") Object.assign(element.style, value);
    else if (HANDLERS.includes(key)) element[key] = value;
    else if (value != null && value !== false)
      element.setAttribute(key, value === true ? "" : value);
  }
  if (classes.length) element.setAttribute("class", classes.join(" "));
  element.append(...nodes(rest));
  return element;
}

/** Give `parent` these children, reusing what is there so that focus and clicks survive. */
export function render(parent, ...children) {
  const wanted = nodes(children);
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName || key(old) !== key(node)) old.replaceWith(node);
    else patch(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// Rows with different keys are never reused for each other, or a click could change its target.
const key = (node) => node.dataset?.key;

function nodes(children) {
  return children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "")
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));
}

function patch(old, node) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== node.data) old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames())
    if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) === value) continue;
    if (name === "style")
      old.style.cssText = value; // the content policy forbids the attribute
    else old.setAttribute(name, value);
  }
  for (const handler of HANDLERS) old[handler] = node[handler];
  render(old, ...node.childNodes);
}
