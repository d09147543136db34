// Finds the zoom at which the advice fits one printed sheet. Its length depends on the site and the language.
function fitFirstPage(page) {
  const sheet = { width: 828, height: 1180 }; // A4 within its margins, at the zoom of page.css
  const room = sheet.height - document.querySelector("header").offsetHeight;
  let zoom = 1;
  for (; zoom > 0.7; zoom -= 0.02) {
    page.style.cssText = `display: grid; width: ${sheet.width / zoom}px`;
    if (page.offsetHeight * zoom <= room) break;
  }
  page.style.cssText = `--print-zoom: ${zoom}`;
}
