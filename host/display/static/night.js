// @ts-check
// Not a module, so that it runs before the first paint: a white flash would cost a lookout's night vision.

try {
  document.documentElement.classList.toggle("night", localStorage.getItem("literadar.night") === "true");
} catch {
  // Storage is turned off.
}
