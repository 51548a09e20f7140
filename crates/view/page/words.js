// Numbers, times and places as the page puts them, and the elements that hold them.

export const byId = (id) => document.getElementById(id);

/** Text only ever gets into the page as a text node. */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function linkButton(text, onclick) {
  return Object.assign(element("button", text), { type: "button", className: "link", onclick });
}

export function setText(id, text) {
  const holder = byId(id);
  if (holder.textContent !== text) holder.textContent = text;
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** The greatest of 1, 2 and 5 times a power of ten that is at most `most`. */
export function roundBelow(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((digit) => digit * power <= most) ?? 1);
}

/** With just the digits that tell values `step` apart. */
export function numberText(value, step) {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step) + 1e-9) + 1;
  return digits >= 1 ? String(Number(value.toPrecision(Math.min(digits, 16)))) : "0";
}

/** With so many digits at most, but all of those before the point. */
export function amountText(value, digits = 3) {
  if (value !== 0 && !(1e-4 < Math.abs(value) && Math.abs(value) < 1e12))
    return String(Number(value.toPrecision(digits)));
  return value.toLocaleString(
    "en",
    Math.abs(value) < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 },
  );
}

export const wrapLongitude = (longitude) => longitude - 360 * Math.round(longitude / 360);

/** `sides` are the letters of the negative and the positive side. */
export function degreesText(degrees, step, sides) {
  const size = numberText(Math.abs(degrees), step);
  return `${size}°${size === "0" || size === "180" ? "" : sides[degrees < 0 ? 0 : 1]}`;
}

export function placeText(scene, x, y) {
  const { quantum } = scene;
  return scene.geographic
    ? `${degreesText(y, 1e-6, "SN")}, ${degreesText(wrapLongitude(x), 1e-6, "WE")}`
    : `${numberText(x * quantum, quantum)}, ${numberText(y * quantum, quantum)}`;
}

export function timeText(scene, time) {
  const tick = scene.origin + BigInt(Math.floor(time));
  if (!scene.utc) return `tick ${tick}`;
  const date = new Date(Math.floor(Number(tick) / 1e3));
  if (Number.isNaN(date.getTime())) return `${tick / 1000000n} s`;
  const unwanted = scene.duration < 60e6 ? 1 : 5;
  return `${date.toISOString().slice(0, -unwanted).replace("T", " ")} UTC`;
}
