// The list of clients. Their text only ever becomes `textContent`, so none of it is markup.

/**
 * @typedef {object} Client
 * @property {number} id
 * @property {string} name
 * @property {string} region
 * @property {number} frames
 * @property {number} bytes
 * @property {string[]} diagnostics
 */

/** @typedef {{ brightness: number, clients: Client[] }} Status */

const COMPACT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/**
 * Changes only what differs, so that a diagnostic stays selected while the counters run.
 * @param {HTMLElement} list
 * @param {Client[]} clients
 */
export function listClients(list, clients) {
  resize(list, clients.length, () => create("li", create("h3"), create("p"), create("ul")));
  clients.forEach(({ name, region, frames, bytes, diagnostics }, index) => {
    const [title, figures, messages] = list.children[index].children;
    setText(title, name);
    const parts = [region, `${frames} ${frames === 1 ? "frame" : "frames"}`, amount(bytes)];
    setText(figures, parts.map((part) => part.replace(" ", "\u00a0")).join(" · "));
    resize(messages, diagnostics.length, () => create("li"));
    diagnostics.forEach((message, line) => {
      setText(messages.children[line], message);
      messages.children[line].classList.toggle("error", /\b(error|warning):/.exec(message)?.[1] === "error");
    });
  });
}

/**
 * @param {number} bytes
 * @returns {string}
 */
export function amount(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${COMPACT.format(bytes / 1000 ** power)} ${["B", "kB", "MB", "GB"][power]}`;
}

/**
 * @param {string} tag
 * @param {Element[]} children
 * @returns {Element}
 */
function create(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * @param {Element} list
 * @param {number} length
 * @param {() => Element} newItem
 */
function resize(list, length, newItem) {
  while (list.children.length > length) list.lastElementChild?.remove();
  while (list.children.length < length) list.append(newItem());
}

/**
 * @param {Element} element
 * @param {string} text
 */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
