// Joins the parts of the page.

import { amount, listClients } from "./clients.js";
import { forwardKeys, forwardTyping } from "./keys.js";
import { Link } from "./link.js";
import { Picture } from "./picture.js";
import { forwardPointer } from "./pointer.js";

/** What the header and the notice over the picture say in each state. */
const STATES = {
  live: ["Live", ""],
  lost: ["Reconnecting", "ctxd does not answer. The picture comes back as soon as it does."],
  crowded: ["Waiting", "ctxd has as many viewers as it takes. This page connects when one leaves."],
  locked: ["Locked", ""],
};
const TOKEN_KEY = "ctxd-token";

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (element("screen"));
const tokenField = /** @type {HTMLInputElement} */ (element("token"));
const typingField = /** @type {HTMLInputElement} */ (element("typing"));

let token = firstToken();
const traffic = { frames: 0, bytes: 0, timer: 0 };

const picture = new Picture(canvas, element("stage"), (zoom) => {
  element("size").textContent = `${canvas.width}×${canvas.height}`;
  element("zoom").textContent = `${Math.round(zoom * 100)}%`;
});

const link = new Link({
  state: showState,
  status: showStatus,
  async frame(frame) {
    countTraffic(frame.byteLength);
    await picture.paint(frame);
    // A hidden tab gets no animation frames, and so costs the daemon nothing.
    await new Promise(requestAnimationFrame);
  },
});

/** @returns {string} The token from a `#token=` link, or the one given last time. */
function firstToken() {
  const linked = location.hash.match(/^#token=(.+)/)?.[1];
  if (!linked) return withStorage((storage) => storage.getItem(TOKEN_KEY)) ?? "";
  history.replaceState(null, "", location.pathname);
  return new URLSearchParams(`token=${linked.replaceAll("+", "%2B")}`).get("token") ?? "";
}

/**
 * @template T
 * @param {(storage: Storage) => T} use
 * @returns {T | undefined} Nothing where the browser's settings forbid storage.
 */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** @param {import("./link.js").State} state */
function showState(state) {
  if (document.body.dataset.link === state) return;
  document.body.dataset.link = state;
  const [label, notice] = STATES[state];
  element("link").textContent = label;
  Object.assign(element("notice"), { textContent: notice, hidden: !notice });
  element("unlock").hidden = state !== "locked";

  if (state === "live" && token) withStorage((storage) => storage.setItem(TOKEN_KEY, token));
  if (state !== "live") showClients([]);
  if (state === "locked") askForToken();
}

function askForToken() {
  withStorage((storage) => storage.removeItem(TOKEN_KEY));
  Object.assign(element("unlock-hint"), {
    textContent: token ? "That is not the token." : "It is in the file that the display's token-file option names.",
    className: token ? "error" : "",
  });
  tokenField.focus();
}

/** @param {import("./clients.js").Status} status */
function showStatus({ brightness, clients }) {
  picture.setBrightness(brightness);
  element("brightness").textContent = brightness < 100 ? `brightness ${brightness}` : "";
  showClients(clients);
}

/** @param {import("./clients.js").Client[]} clients */
function showClients(clients) {
  element("client-count").textContent = String(clients.length);
  element("no-clients").hidden = clients.length > 0;
  listClients(element("clients"), clients);
}

/** @param {number} bytes The size of one more frame. */
function countTraffic(bytes) {
  traffic.frames += 1;
  traffic.bytes += bytes;
  traffic.timer ||= setTimeout(showTraffic, 1000);
}

function showTraffic() {
  const { frames, bytes } = traffic;
  element("traffic").textContent = frames ? `${frames} fps · ${amount(bytes)}/s` : "";
  Object.assign(traffic, { frames: 0, bytes: 0, timer: frames && setTimeout(showTraffic, 1000) });
}

/**
 * @param {string} id
 * @param {(pressed: boolean) => void} toggled
 */
function onToggle(id, toggled) {
  element(id).addEventListener("click", () => {
    const pressed = element(id).getAttribute("aria-pressed") !== "true";
    element(id).setAttribute("aria-pressed", String(pressed));
    toggled(pressed);
  });
}

/** @param {string} name */
const press = (name) => link.send({ type: "key", name });
forwardKeys(canvas, (message) => link.send(message));
forwardTyping(typingField, element("keys").querySelectorAll("button"), press);
forwardPointer(canvas, (event) => picture.pixelAt(event), (message) => link.send(message));

canvas.addEventListener("pointermove", (event) => {
  const { x, y } = picture.pixelAt(event);
  element("position").textContent = `${x}, ${y}`;
});
canvas.addEventListener("pointerleave", () => element("position").replaceChildren());

onToggle("toggle-zoom", (pressed) => picture.setEnlarge(!pressed));
onToggle("toggle-keys", (pressed) => {
  element("keys").hidden = !pressed;
  (pressed ? typingField : canvas).focus();
});
// A click on these leaves the keys with the picture.
document.querySelector("nav")?.addEventListener("mousedown", (event) => event.preventDefault());
element("save").addEventListener("click", () => picture.save());
element("full-screen").hidden = !document.fullscreenEnabled;
element("full-screen").addEventListener("click", () => element("stage").requestFullscreen().then(() => canvas.focus()));

element("unlock").addEventListener("submit", (event) => {
  event.preventDefault();
  token = tokenField.value.trim();
  tokenField.value = "";
  element("unlock").hidden = true;
  document.body.dataset.link = "connecting";
  link.connect(token);
});

// A `#token=` link that is opened over this page would not load it again.
addEventListener("hashchange", () => location.reload());

link.connect(token);
