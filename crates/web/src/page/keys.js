// Keys under the names that ctx gives them, from a real keyboard or a phone's.

/** @type {Map<string, string>} */
const NAMES = new Map(Object.entries({
  " ": "space", "\n": "return", "\t": "tab",
  Enter: "return", Tab: "tab", Backspace: "backspace", Escape: "escape", Delete: "delete", Insert: "insert",
  ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right",
  Home: "home", End: "end", PageUp: "page-up", PageDown: "page-down",
}));
/** With Control, these reload, reach the address bar and zoom; `V` is a terminal's paste. */
const BROWSER_SHORTCUTS = new Set(["r", "R", "l", "+", "=", "-", "0", "V"]);
const MODIFIER_KEYS = new Set(["Shift", "Control", "Alt"]);
const CONTROL_CODE = 17;
/** So many characters fit in one message, however JSON escapes them. */
const PASTE_PIECE = 150;

/**
 * @param {KeyboardEvent} event
 * @returns {string | undefined} Nothing for a key that ctx has no name for, or that the browser keeps.
 */
function keyName(event) {
  // Windows reports AltGr as Control and Alt, though it only picks a character.
  const altGraph = event.getModifierState("AltGraph");
  const [control, alt] = [event.ctrlKey && !altGraph, event.altKey && !altGraph];
  if (event.metaKey || event.isComposing || (control && BROWSER_SHORTCUTS.has(event.key))) return;

  const named = NAMES.get(event.key) ?? event.key.match(/^F([1-9]|1[0-2])$/)?.[0];
  if (!named && [...event.key].length !== 1) return;
  const shift = event.shiftKey && named && named !== "space";
  return `${shift ? "shift-" : ""}${alt ? "alt-" : ""}${control ? "control-" : ""}${named ?? event.key}`;
}

/**
 * @param {Iterable<string>} characters
 * @param {(name: string) => void} press
 */
function type(characters, press) {
  for (const character of characters) {
    if (character !== "\r") press(NAMES.get(character) ?? character);
  }
}

/**
 * @param {KeyboardEvent} event
 * @returns {number} The sum that ctx uses: 1 for Shift, 2 for Control and 4 for Alt.
 */
function modifiers(event) {
  const altGraph = event.getModifierState("AltGraph");
  return (event.shiftKey ? 1 : 0) + (event.ctrlKey && !altGraph ? 2 : 0) + (event.altKey && !altGraph ? 4 : 0);
}

/**
 * Sends what is typed or pasted while the canvas, or nothing, has the focus.
 * @param {HTMLCanvasElement} canvas
 * @param {(message: object) => void} send
 */
export function forwardKeys(canvas, send) {
  const focused = () => document.activeElement === canvas || document.activeElement === document.body;
  let previous = "";
  /** @type {Set<number>} The codes of the keys that are down. */
  const down = new Set();

  /** @param {KeyboardEvent} event */
  function sendDown(event) {
    // ctx numbers keys by `keyCode`, for which newer properties have no equivalent.
    const code = event.keyCode;
    if (code < 1 || code > 255) return;
    down.add(code);
    send({ type: "keydown", code, modifiers: modifiers(event) });
  }

  /**
   * @param {number} code
   * @param {number} held The modifiers that are still down.
   */
  function sendUp(code, held) {
    if (down.delete(code)) send({ type: "keyup", code, modifiers: held });
  }

  document.addEventListener("keydown", (event) => {
    if (!focused()) return;
    // Windows starts AltGr with a Control, which the client would add to the character.
    if (event.key === "AltGraph") sendUp(CONTROL_CODE, 0);
    if (MODIFIER_KEYS.has(event.key)) sendDown(event);
    const name = keyName(event);
    if (!name) return;
    const leaving = name.endsWith("tab") && previous === "escape";
    const copying = name === "control-c" && !getSelection()?.isCollapsed;
    previous = name;
    if (leaving || copying) return;
    event.preventDefault();
    sendDown(event);
    send({ type: "key", name });
  });
  document.addEventListener("keyup", (event) => sendUp(event.keyCode, modifiers(event)));
  // A key that goes up in another window raises no event here.
  window.addEventListener("blur", () => down.forEach((code) => sendUp(code, 0)));
  document.addEventListener("paste", (event) => {
    if (!focused()) return;
    // Half of a surrogate pair is not valid in a message.
    const characters = [...(event.clipboardData?.getData("text/plain") ?? "").replace(/\p{Surrogate}/gu, "")];
    for (let start = 0; start < characters.length; start += PASTE_PIECE) {
      send({ type: "text", text: characters.slice(start, start + PASTE_PIECE).join("") });
    }
  });
}

/**
 * A phone's keyboard reports no keys: it edits a field, and rewrites whole words as it predicts.
 * So each edit is sent as the backspaces and characters that would make it.
 * @param {HTMLInputElement} field
 * @param {NodeListOf<HTMLButtonElement>} buttons For the keys that such a keyboard lacks.
 * @param {(name: string) => void} press
 */
export function forwardTyping(field, buttons, press) {
  /** @type {string[]} */
  let sent = [];

  /** @param {string} name A key after which the field no longer mirrors what the client has. */
  function pressAndClear(name) {
    press(name);
    field.value = "";
    sent = [];
  }

  field.addEventListener("input", () => {
    const now = [...field.value];
    let kept = 0;
    while (kept < sent.length && sent[kept] === now[kept]) kept++;
    sent.slice(kept).forEach(() => press("backspace"));
    type(now.slice(kept), press);
    sent = now;
  });
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing) pressAndClear("return");
    if (key === "Backspace" && !field.value) press("backspace");
  });
  for (const button of buttons) {
    // The field keeps the focus, or the phone would put its keyboard away.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => pressAndClear(String(button.dataset.key)));
  }
}
