// Which layer and which place are shown.

/**
 * Turns on the elements whose `attribute` is `value`, and turns off the others that have it.
 * @param {ParentNode} within
 * @param {string} attribute
 * @param {string | null} value
 */
function turnOn(within, attribute, value) {
  for (const element of within.querySelectorAll(`[${attribute}]`)) {
    element.classList.toggle("on", element.getAttribute(attribute) === value);
  }
}

/**
 * @param {Element} map
 * @param {string | null} layer
 */
function show(map, layer) {
  turnOn(map, "data-layer", layer);
  for (const button of map.querySelectorAll("[data-show]")) {
    button.ariaPressed = String(button.getAttribute("data-show") === layer);
  }
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  const map = target.closest(".map");
  if (map && target.hasAttribute("data-show")) show(map, target.getAttribute("data-show"));
  const place = target.getAttribute("data-choose");
  if (place === null) return;
  turnOn(document, "data-place", place);
  turnOn(document, "data-choose", place);
  if (!map) document.querySelector(".split")?.scrollIntoView();
});

addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
  for (const copies of document.querySelectorAll(".printed")) copies.remove();
  for (const map of document.querySelectorAll(".map")) {
    const copies = Object.assign(document.createElement("div"), { className: "printed" });
    for (const button of map.querySelectorAll('[data-show][aria-pressed="false"]')) {
      const copy = /** @type {Element} */ (map.cloneNode(true));
      show(copy, button.getAttribute("data-show"));
      copies.append(copy);
    }
    // An overview belongs with the first layer.
    const hasOverview = map.parentElement?.querySelector('[data-place="none"]');
    (hasOverview ? map.parentElement : map)?.after(copies);
  }
});
