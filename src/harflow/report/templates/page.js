for (const link of document.querySelectorAll("figcaption a[download]")) {
  link.href = link.closest("figure").querySelector("img").src;
  link.hidden = false;
}

for (const choice of document.querySelectorAll(".choice")) {
  const menu = choice.querySelector("select");
  const show = () => {
    for (const [place, option] of choice.querySelectorAll(":scope > .option").entries()) {
      option.classList.toggle("unchosen", place !== menu.selectedIndex);
    }
  };
  menu.addEventListener("change", show);
  show();
}

// A browser prints only what is open.
let closed = [];
addEventListener("beforeprint", () => {
  closed = [...closed, ...document.querySelectorAll("details:not([open])")];
  for (const block of closed) block.open = true;
});
addEventListener("afterprint", () => {
  for (const block of closed.splice(0)) block.open = false;
});
